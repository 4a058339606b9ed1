"""The operating system's desktop.

`lockers` finds a way to lock it, which on Linux is one of the `bus_lockers`. `shortcuts` adds eegauth to its
menu.
"""
