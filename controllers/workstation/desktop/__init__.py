"""The operating system's desktop.

`system` says what the guard needs from one, and `linux`, `windows` and `macos` each supply it. On Linux that
takes the `bus_lockers` and `x11`. `lockers` tries a system's ways to lock until one is confirmed, and
`shortcuts` adds eegauth to the menu. Nothing here loads NumPy, so the guard's watcher stays small.
"""
