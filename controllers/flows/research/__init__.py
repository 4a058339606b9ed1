"""Work on recordings, with no accounts.

`people` and `public_data` read a data set. `evaluation`, `decoding`, `sittings` and `training` run on one,
with the cores that `parallel` gives them, and `reports` shows what they found. `study` collects recordings.
"""
