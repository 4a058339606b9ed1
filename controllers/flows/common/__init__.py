"""What every flow works with.

`site` opens the store, `access` proves who someone is with `passwords`, and `ways_in` gathers what opens
their account. `exports` and `pictures` take files out and in.
"""
