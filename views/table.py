"""Records as rows, in ttkbootstrap's table."""

import tkinter as tk
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar

import ttkbootstrap as ttk
from ttkbootstrap.widgets.tableview import Tableview

from views.i18n import tr
from views.theme import palette, px, refine
from views.widgets import Choice, show_if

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
    #: Whether its text is cut before the table scrolls sideways.
    shrinks: bool = False


@dataclass
class _Cell(Generic[Item]):
    """Its text is worked out only once it is shown, so that a table's length costs little."""

    column: Column[Item]
    item: Item

    def __str__(self) -> str:
        return str(self.column.text(self.item))

    @cached_property
    def key(self) -> Any:
        return self.column.key(self.item) if self.column.key else str(self).casefold()

    def __lt__(self, other: "_Cell[Item]") -> bool:
        return bool(self.key < other.key)


class _Rows(Tableview):
    def refill(self, columns: list[dict[str, Any]], rows: list[list[_Cell[Item]]]) -> None:
        """Keeps the order that was chosen, which Tableview would forget."""
        chosen = self._sorted_cid
        # A column notes the direction of its next sort, not of its last.
        direction = None if chosen is None else 1 - self.tablecolumns[int(chosen)].columnsort
        self.build_table_data(columns, rows)
        self.sort_column_data(cid=chosen, sort=direction)

    def _select_first_visible_item(self) -> None:
        """Tableview's own also takes the focus, from a search that is being typed."""
        for first in self.view.get_children()[:1]:
            self.view.selection_set(first)
            self.view.focus(first)

    def destroy(self) -> None:
        """Tk's variables must end on this thread, and the trace of one would keep every record alive."""
        self._pagesize.trace_remove("write", self._pagesize.trace_info()[0][1])
        super().destroy()
        for name in [name for name, value in vars(self).items() if isinstance(value, tk.Variable)]:
            delattr(self, name)


class Table(ttk.Frame, Generic[Item]):
    def __init__(
        self,
        parent: tk.Misc,
        name: str,
        columns: Sequence[Column[Item]],
        empty: str,
        opened: Callable[[Item], object] = lambda item: None,
        paged: bool = False,
    ) -> None:
        super().__init__(parent, name=name)
        self.pack(fill="both", expand=True)
        self._columns, self._empty, self._opened = columns, empty, opened
        looks: dict[str, Any] = {"height": 2, "yscrollbar": True, "autoalign": False}
        self._rows = _Rows(self, paginated=paged, pagesize=PAGE_ROWS, disable_right_click=True, **looks)
        self.tree = self._rows.view
        self.tree.configure(selectmode="browse", style="Records.Treeview", xscrollcommand=self._scrolled)
        refine(self.tree, rowheight=px(28))
        for event in ("<Return>", "<Double-Button-1>"):
            self.tree.bind(event, self._activated)
        footer: Any = self._rows.winfo_children()[-1] if paged else ttk.Frame(self._rows)
        footer.pack(side="bottom", fill="x", pady=px(4), before=self.tree.master)
        for page in (part for part in footer.winfo_children() if isinstance(part, ttk.Entry)):
            # Tableview fails on a typed page that is no number, so the page is only shown.
            ttk.Label(footer, textvariable=page.cget("textvariable")).pack(side="right", after=page)
            page.destroy()
        # Headings take no keyboard focus, so sorting has a list of its own.
        titles = {"": tr("Sort by…"), **{str(i): column.title for i, column in enumerate(columns)}}
        self._sorter = Choice(footer, f"{name}_sort", titles, "", self._sort)
        self._sorter.configure(width=16)
        self._sorter.pack(side="left")
        self._count = ttk.Label(footer, font="Small", foreground=palette().muted)
        self._count.pack(side="left", padx=px(10))
        self._rows.pack(fill="both", expand=True)
        self.show([])

    def show(self, items: Sequence[Item]) -> None:
        rows = [[_Cell(column, item) for column in self._columns] for item in items]
        self._rows.refill([self._laid_out(one, items[:PAGE_ROWS]) for one in self._columns], rows)
        self._count.configure(text=tr("Rows: {count}", count=len(items)) if items else self._empty)

    @property
    def selected(self) -> Item | None:
        return next((row.values[0].item for row in self._rows.get_rows(selected=True)), None)

    def open_selected(self) -> None:
        if (item := self.selected) is not None:
            self._opened(item)

    def _laid_out(self, column: Column[Item], items: Sequence[Item]) -> dict[str, Any]:
        """Each column gets what its text needs, and a share of the rest."""
        longest = (f"{column.title} ▲", *sorted({str(column.text(item)) for item in items}, key=len)[-4:])
        text = max(int(self.tk.call("font", "measure", "TkDefaultFont", cell)) for cell in longest)
        width = min(text + px(_CELL_MARGIN), px(_MOST_GROWTH * column.width))
        least = min(width, px(_NARROWEST)) if column.shrinks else width
        return {"text": column.title, "width": width, "minwidth": least, "stretch": True}

    def _scrolled(self, first: float, last: float) -> None:
        self._rows.hbar.set(first, last)
        show_if(self._rows.hbar, float(last) - float(first) < 1, fill="x")

    def _activated(self, event: "tk.Event[Any]") -> None:
        if event.keysym == "Return" or self.tree.identify_region(event.x, event.y) == "cell":
            self.open_selected()

    def _sort(self) -> None:
        if self._sorter.value:
            self._rows.sort_column_data(cid=self._sorter.value)
