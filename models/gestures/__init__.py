"""What the face does to the signal.

`detection` finds gestures with no calibration, and `liveness` asks for some at random moments. `recordings`
finds them in a file, and `features` describes a trial for the classifier of `decode`.
"""
