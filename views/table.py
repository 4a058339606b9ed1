"""A sortable table that draws one page at a time, so that its length costs nothing."""

import tkinter as tk
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

import ttkbootstrap as ttk

from views.i18n import tr
from views.theme import palette, px, refine
from views.widgets import Choice, button, enable, show_if

Item = TypeVar("Item")
PAGE_ROWS = 100
#: A column grows with its text to this many times its own width.
_MOST_GROWTH = 3
_CELL_MARGIN, _NARROWEST = 16, 100


@dataclass(frozen=True)
class Column(Generic[Item]):
    title: str
    width: int
    text: Callable[[Item], object]
    #: Sorts the column; its text does unless this is given.
    key: Callable[[Item], Any] | None = None


def scrolled_tree(parent: tk.Misc, row_height: int, **options: Any) -> ttk.Treeview:
    holder = ttk.Frame(parent)
    holder.pack(fill="both", expand=True)
    tree = ttk.Treeview(holder, selectmode="browse", height=2, **options)
    tree.configure(style=f"Rows{row_height}.Treeview")
    refine(tree, rowheight=px(row_height))
    bar = ttk.Scrollbar(holder, command=tree.yview, takefocus=False)
    tree.configure(yscrollcommand=bar.set)
    bar.pack(side="right", fill="y")
    tree.pack(fill="both", expand=True)
    return tree


def fill_row(tree: ttk.Treeview, key: str, values: Sequence[object]) -> None:
    # Cell by cell: Tk would parse a list of values, and lose backslashes in names.
    for column, value in enumerate(values):
        tree.set(key, column, str(value))


class Table(ttk.Frame, Generic[Item]):
    def __init__(
        self,
        parent: tk.Misc,
        columns: Sequence[Column[Item]],
        empty: str,
        opened: Callable[[Item], object] | None = None,
        name: str = "table",
        shrinks: bool = False,
    ) -> None:
        """With `shrinks`, the widest column gives way before the last one is pushed out of sight."""
        self._shrinks = shrinks
        super().__init__(parent)
        self.pack(fill="both", expand=True)
        self._columns, self._empty, self._opened = columns, empty, opened
        self._items: list[Item] = []
        self._start, self._descending = 0, False
        self._sorted_by: int | None = None
        self._needed = [px(column.width) for column in columns]
        self.tree = scrolled_tree(
            self, 28, name=name, show="headings", columns=[f"c{i}" for i in range(len(columns))]
        )
        for index, column in enumerate(columns):
            self.tree.heading(index, anchor="w", command=partial(self._sort_by, index))
            self.tree.column(index, width=px(column.width), minwidth=px(40), anchor="w")
        self._sideways = ttk.Scrollbar(
            self.tree.master, orient="horizontal", command=self.tree.xview, takefocus=False
        )
        self.tree.configure(xscrollcommand=self._sideways.set)
        self.tree.bind("<Configure>", lambda event: self._share_width())
        for event in ("<Return>", "<Double-Button-1>"):
            self.tree.bind(event, self._activated)
        footer = ttk.Frame(self)
        footer.pack(side="bottom", fill="x", pady=(px(6), 0), before=self.tree.master)
        self._count = ttk.Label(footer, font="Small", foreground=palette().muted)
        self._count.pack(side="left")
        # Headings take no keyboard focus, so sorting has a list of its own.
        titles = {"": tr("Sort by…"), **{str(i): column.title for i, column in enumerate(columns)}}
        self._sorter = Choice(footer, f"{name}_sort", titles, "", self._sort_chosen)
        self._sorter.configure(width=16)
        self._previous = button(footer, tr("Previous"), lambda: self._turn(-1), "quiet", "right")
        self._next = button(footer, tr("Next"), lambda: self._turn(1), "quiet", "right")
        self._sorter.pack(side="right")
        self.show([])

    def show(self, items: Sequence[Item]) -> None:
        self._items, self._start = list(items), 0
        if self._sorted_by is not None:
            column = self._columns[self._sorted_by]
            self._items.sort(
                key=column.key or (lambda item: str(column.text(item)).casefold()), reverse=self._descending
            )
        self._draw()

    @property
    def selected(self) -> Item | None:
        selection = self.tree.selection()
        return self._items[int(selection[0])] if selection else None

    def open_selected(self) -> None:
        if self._opened and (item := self.selected) is not None:
            self._opened(item)

    def _width_for(self, column: Column[Item], cells: list[str]) -> int:
        longest = (f"{column.title} ▲", *sorted(set(cells), key=len)[-4:])
        text = max(int(self.tk.call("font", "measure", "TkDefaultFont", cell)) for cell in longest)
        return min(text + px(_CELL_MARGIN), px(_MOST_GROWTH * column.width))

    def _share_width(self) -> None:
        """Each column gets what its text needs and a share of the rest; else the table scrolls sideways."""
        spare = self.tree.winfo_width() - 4 - sum(self._needed)
        total, widths = sum(column.width for column in self._columns), list(self._needed)
        while self._shrinks and spare < 0 and max(widths) > px(_NARROWEST):
            widths[widths.index(max(widths))] -= 1
            spare += 1
        for index, (column, needed) in enumerate(zip(self._columns, widths, strict=True)):
            self.tree.column(index, width=needed + max(spare, 0) * column.width // total, stretch=False)
        overflows = spare < 0 and self.tree.winfo_width() > 1
        show_if(self._sideways, overflows, side="bottom", fill="x", before=self.tree)

    def _activated(self, event: "tk.Event[Any]") -> None:
        if event.keysym == "Return" or self.tree.identify_region(event.x, event.y) == "cell":
            self.open_selected()

    def _sort_chosen(self) -> None:
        if self._sorter.value:
            self._sort_by(int(self._sorter.value))

    def _sort_by(self, index: int) -> None:
        self._descending, self._sorted_by = self._sorted_by == index and not self._descending, index
        self._sorter.choose(str(index))
        self.show(self._items)

    def _turn(self, pages: int) -> None:
        self._start += pages * PAGE_ROWS
        self._draw()

    def _draw(self) -> None:
        tree, total = self.tree, len(self._items)
        end = min(total, self._start + PAGE_ROWS)
        tree.delete(*tree.get_children())
        rows = [
            [str(column.text(item)) for column in self._columns] for item in self._items[self._start : end]
        ]
        for index, cells in enumerate(rows, self._start):
            fill_row(tree, tree.insert("", "end", str(index)), cells)
        self._needed = [
            self._width_for(column, [row[i] for row in rows]) for i, column in enumerate(self._columns)
        ]
        self._share_width()
        if total:
            tree.focus(str(self._start))
            if self._opened:
                tree.selection_set(str(self._start))
        for index, column in enumerate(self._columns):
            arrow = (" ▼" if self._descending else " ▲") if index == self._sorted_by else ""
            tree.heading(index, text=column.title + arrow)
        count = tr("{first}-{last} of {total}", first=self._start + 1, last=end, total=total)
        self._count.configure(text=count if total else self._empty)
        for pager in (self._previous, self._next):
            show_if(pager, total > PAGE_ROWS, side="right", after=self._sorter)
        enable(self._previous, self._start > 0)
        enable(self._next, end < total)
