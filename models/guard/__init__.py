"""Staying signed in: is this still the head that it was a minute ago?

`observation` works out once what a window shows. `contact` notices a headset that has come off or moved, and
`change_detector` a signal that has become someone else's, leaving the wearer's own `artefacts` aside. `guard`
joins them into one of the `states` for one sitting, which lasts for as long as the headset stays on.
`life_cycle` says what follows: when to lock, to try again and to start afresh. `worn_time` picks the windows
that a template may learn from.
"""
