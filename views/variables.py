"""Tk variables that end with their widget.

Tkinter's own wait for the garbage collector, which may run on a thread that must not call Tk.
"""

import tkinter as tk


class _Owned(tk.Variable):
    def __init__(self, owner: tk.Misc, value: object) -> None:
        super().__init__(owner, value)
        owner.bind("<Destroy>", lambda _: owner.tk.call("unset", "-nocomplain", f"::{self}"), add=True)

    def __del__(self) -> None:
        pass


class TextVariable(_Owned, tk.StringVar):
    pass


class FlagVariable(_Owned, tk.BooleanVar):
    pass
