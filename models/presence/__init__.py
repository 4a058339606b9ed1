"""Staying signed in: is this still the head that it was a minute ago?

`observation` works out once what a window shows. `contact` notices a headset that has come off or moved, and
`likeness` a signal that has become someone else's, unless `excuses` finds a gesture. `guard` joins them into
one of the `states`. Nothing here is ever stored.
"""
