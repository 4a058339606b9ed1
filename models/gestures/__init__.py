"""What the face does to the signal.

`detection` finds gestures with no calibration, live or in a file, and `liveness` asks for some at random
moments. `features` describes a trial for the classifier of `decode`.
"""
