"""Lab Streaming Layer, through pylsl, which is loaded only when it is used.

`streams` loads it, keeps discovery on this computer, and says what a stream holds and whether it will
do. `timing` turns its stamps into sample numbers, `driver` feeds the reader, and `markers` sends cues.
"""
