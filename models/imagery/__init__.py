"""The login by imagined hand movements.

`attempt` takes trials until one of the `verifiers` gives a verdict. `task_check` asks whether the imagery
followed the cues, with the patterns of `decoding`. `identification` ranks a site's users for some trials.
`explanation` says why an owner was refused.
"""
