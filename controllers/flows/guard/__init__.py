"""Keeping a workstation its wearer's.

`watch` drives the life cycle from a board, while `locking` has a `locker` lock the desktop. `service` makes
that the one guard of a desktop, and `journal` keeps its records. Others reach it by a `link` over a private
`channel`, and get its `status`. `signed_in` holds what takes an account: the password and the audit log.
`learning` hands a sitting's calm windows to its owner's template.
"""
