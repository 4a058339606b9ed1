"""Staying signed in: is this still the head that it was a minute ago?

`observation` works out once what a window shows. `contact` notices a headset that has come off or moved, and
`likeness` a signal that has become someone else's, unless `excuses` finds a gesture. `guard` joins them into
one of the `states` for one sitting, and `life_cycle` says what follows from it: when to lock, to try again
and to start afresh. `worn_time` picks the windows that a template may learn from.
"""
