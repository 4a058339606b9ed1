"""This computer, as the window, the commands and the guard use it.

`workstation` wires its settings, its store and its board together. `settings_file` keeps the settings,
`settings` changes them on an administrator's word, and `doctor` checks that everything works. `places`,
`logs`, `spawning` and `desktop` load little, as the guard's small processes use them too.
"""
