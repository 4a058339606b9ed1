"""Keeping a workstation its wearer's.

`watch` runs the guard on a board and has a `locker` lock the desktop. `signed_in` adds what belongs to an
account: the audit log, and the password that stops it.
"""
