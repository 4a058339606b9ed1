"""What the face does to the signal.

`detection` finds gestures, and `liveness` asks for some at random moments.
"""
