"""The few building blocks that every screen is made of."""

import tkinter as tk
import zlib
from collections.abc import Callable, Mapping
from io import BytesIO
from typing import Any, Literal

import ttkbootstrap as ttk
from PIL import Image, ImageDraw, ImageFont, ImageTk

from views.i18n import tr
from views.scrolling import Scroller
from views.theme import palette, px, refine
from views.variables import FlagVariable

Action = Callable[[], object]
Kind = Literal["primary", "plain", "danger", "quiet"]
_BUTTON_STYLES = {
    "primary": "primary",
    "plain": "primary-outline",
    "danger": "danger-outline",
    "quiet": "link",
}
_WATCH_MS = 80
_AVATAR_COLOURS = ("#3b6fd4", "#17806d", "#8a4fbf", "#b3551a", "#b23a6b", "#4a6785")


def paragraph(
    parent: tk.Misc, text: str, font: str = "TkDefaultFont", colour: str = "", below: int = 6, **options: Any
) -> ttk.Label:
    """A label that wraps to the width that it is given."""
    label = ttk.Label(
        parent,
        text=text,
        font=font,
        width=1,
        wraplength=px(400),
        foreground=colour or palette().text,
        **options,
    )
    label.bind("<Configure>", lambda event: label.configure(wraplength=max(event.width - 4, 50)))
    label.pack(fill="x", pady=(0, px(below)))
    return label


def heading(parent: tk.Misc, text: str) -> ttk.Label:
    return paragraph(parent, text, "Heading")


def hint(parent: tk.Misc, text: str, below: int = 10, indent: int = 0) -> ttk.Label:
    label = paragraph(parent, text, "Small", palette().muted, below)
    label.pack_configure(padx=(px(indent), 0))
    return label


def button(
    parent: tk.Misc,
    text: str,
    action: Action,
    kind: Kind = "plain",
    side: Literal["left", "right", "top"] = "left",
) -> ttk.Button:
    widget = ttk.Button(parent, text=text, command=action, padding=(px(14), px(7)))
    restyle(widget, kind)
    if side == "top":
        widget.pack(fill="x", pady=(0, px(8)))
    else:
        widget.pack(side=side, padx=(0, px(8)) if side == "left" else (px(8), 0))
    return widget


def restyle(widget: ttk.Button, kind: Kind) -> None:
    widget.configure(bootstyle=_BUTTON_STYLES[kind])
    vars(widget)["is_default"] = kind == "primary"
    if kind == "plain":
        refine(widget)


def show_if(widget: tk.Widget, shown: object, **packing: Any) -> None:
    if shown:
        widget.pack(**packing)
    else:
        widget.pack_forget()


def clear(parent: tk.Misc) -> None:
    """It gives up its height too, which Tk would keep."""
    for child in parent.winfo_children():
        child.destroy()
    parent.configure({"height": 1})


def enable(widget: Any, enabled: bool) -> None:
    widget.state(["!disabled" if enabled else "disabled"])


def row(parent: tk.Misc, below: int = 8) -> ttk.Frame:
    frame = ttk.Frame(parent)
    frame.pack(fill="x", pady=(0, px(below)))
    return frame


def columns(parent: tk.Misc, *weights: int, expand: bool = True, gap: int = 32) -> list[ttk.Frame]:
    holder = ttk.Frame(parent)
    holder.pack(fill="both", expand=expand)
    holder.rowconfigure(0, weight=1)
    frames = [ttk.Frame(holder) for _ in weights]
    for index, (frame, weight) in enumerate(zip(frames, weights, strict=True)):
        holder.columnconfigure(2 * index, weight=weight, uniform="columns")
        frame.grid(row=0, column=2 * index, sticky="nsew")
    # Each gap is a column of the grid. As a frame's padding, it would leave the first frame the widest.
    for index in range(1, len(frames)):
        holder.columnconfigure(2 * index - 1, minsize=px(gap))
    return frames


def field(parent: tk.Misc, label: str, name: str, value: str = "", secret: bool = False) -> ttk.Entry:
    paragraph(parent, label, below=2)
    holder = row(parent, below=10)
    entry = ttk.Entry(holder, name=name, show="•" if secret else "", width=6)
    entry.insert(0, value)
    if secret:

        def toggle() -> None:
            hidden = bool(entry.cget("show"))
            entry.configure(show="" if hidden else "•")
            reveal.configure(text=tr("Hide") if hidden else tr("Show"))

        reveal = ttk.Button(holder, text=tr("Show"), command=toggle, bootstyle="link", padding=(px(6), 0))
        # Out of Tab's way, or a space in the retyped passphrase would press it.
        reveal.configure(takefocus=False)
        entry.bind("<Alt-s>", lambda event: (reveal.invoke(), "break")[1])
        reveal.pack(side="right")
    entry.pack(fill="x")
    return entry


def mark_mistake(widget: Any, text: str) -> None:
    """Say it under a field or a tick box, until that changes."""
    is_entry = isinstance(widget, ttk.Entry)
    above = widget.master if is_entry else widget
    for earlier in above.master.winfo_children():
        if getattr(earlier, "about", None) is widget:
            earlier.destroy()

    def value() -> object:
        return widget.get() if is_entry else widget.instate(["selected"])

    label, wrong = paragraph(above.master, f"⚠ {text}", "Small", palette().danger), value()
    label.pack_configure(after=above)
    vars(label)["about"] = widget

    def watch() -> None:
        if label.winfo_exists() and value() == wrong:
            label.winfo_toplevel().after(_WATCH_MS, watch)
        elif label.winfo_exists():
            label.destroy()

    watch()
    widget.focus_set()


def set_text(entry: Any, value: str) -> None:
    entry.delete(0, "end")
    entry.insert(0, value)


def on_edit(entry: ttk.Entry, action: Action) -> None:
    """Call after any change of the text, typed or pasted."""

    def changed() -> bool:
        entry.after_idle(lambda: entry.winfo_exists() and action())
        return True

    entry.configure(validate="key", validatecommand=changed)


class Choice(ttk.Combobox):
    """A drop-down list of labels that stand for values."""

    def __init__(
        self,
        parent: tk.Misc,
        name: str,
        labels: Mapping[str, str],
        value: str,
        changed: Action = lambda: None,
    ) -> None:
        super().__init__(parent, name=name, values=list(labels.values()), state="readonly", width=6)
        self._values = list(labels)
        refine(self)
        self.choose(value)
        self.bind("<<ComboboxSelected>>", lambda event: self.selection_clear())
        self.bind("<<ComboboxSelected>>", lambda event: changed(), add=True)

    def choose(self, value: str) -> None:
        self.current(self._values.index(value))

    @property
    def value(self) -> str:
        return self._values[self.current()]


def choice(
    parent: tk.Misc,
    label: str,
    name: str,
    labels: Mapping[str, str],
    value: str,
    changed: Action = lambda: None,
) -> Choice:
    paragraph(parent, label, below=2)
    widget = Choice(parent, name, labels, value, changed)
    widget.pack(fill="x", pady=(0, px(10)))
    return widget


def switch(
    parent: tk.Misc,
    text: str,
    on: bool,
    changed: Callable[[bool], object] = lambda on: None,
    style: str = "round-toggle",
    name: str = "",
) -> ttk.Checkbutton:
    state = FlagVariable(parent, on)
    widget = ttk.Checkbutton(
        parent, name=name, text=text, variable=state, bootstyle=style, command=lambda: changed(state.get())
    )
    widget.pack(anchor="w", pady=(px(4), px(3)))
    refine(widget)
    return widget


def radio(
    parent: tk.Misc, text: str, variable: tk.StringVar, value: str, chosen: Action = lambda: None
) -> ttk.Radiobutton:
    widget = ttk.Radiobutton(parent, text=text, variable=variable, value=value, command=chosen)
    widget.pack(anchor="w", pady=(px(4), px(3)))
    refine(widget)
    return widget


def avatar(name: str, picture: bytes | None, size: int) -> ImageTk.PhotoImage:
    """A round picture, or an initial on a colour. Drawn large and shrunk, for a smooth edge."""
    side = 2 * px(size)
    if picture:
        image = Image.open(BytesIO(picture)).convert("RGBA").resize((side, side))
    else:
        image = Image.new(
            "RGBA",
            (side, side),
            _AVATAR_COLOURS[zlib.crc32(name.encode(errors="replace")) % len(_AVATAR_COLOURS)],
        )
        draw, initial = ImageDraw.Draw(image), name[:1].upper()
        if initial.isascii() and initial.isalnum():
            draw.text((side / 2, side / 2), initial, "white", ImageFont.load_default(side * 0.5), anchor="mm")
        else:
            draw.ellipse((side * 0.35, side * 0.22, side * 0.65, side * 0.52), "white")
            draw.ellipse((side * 0.2, side * 0.58, side * 0.8, side * 1.15), "white")
    mask = Image.new("L", (side, side))
    ImageDraw.Draw(mask).ellipse((0, 0, side - 1, side - 1), 255)
    image.putalpha(mask)
    return ImageTk.PhotoImage(image.reduce(2))


class Bar(tk.Frame):
    """How far something has come. The theme's own takes 30 ms to draw, which would hold up every cue."""

    def __init__(self, parent: tk.Misc, below: int) -> None:
        super().__init__(parent, height=px(8))
        self.configure(background=palette().line)
        self._done = tk.Frame(self)
        self.pack(fill="x", pady=(0, px(below)))

    def show(self, share: float, colour: str = "") -> None:
        self._done.configure(background=(colour or palette().primary) if share > 0 else palette().line)
        self._done.place(relwidth=min(max(share, 0), 1), relheight=1)


class Portrait(ttk.Label):
    def __init__(self, parent: tk.Misc, size: int, name: str = "", picture: bytes | None = None) -> None:
        super().__init__(parent)
        self._size = size
        self.show(name, picture)

    def show(self, name: str, picture: bytes | None) -> None:
        self._image = avatar(name, picture, self._size)
        self.configure(image=self._image)


class Screen(ttk.Frame):
    """`escape` is what the Escape key does, and `first` is where the keyboard starts."""

    def __init__(self, parent: tk.Misc, escape: Action | None = None) -> None:
        super().__init__(parent, padding=(px(32), px(16)))
        self.escape = escape
        self.first: tk.Misc = self
        #: Choices that are kept, like typed text, when this screen is come back to.
        self.kept: dict[str, tk.Variable] = {}


class Page(Screen):
    """A title, a body, and a row of buttons with Back at the left."""

    def __init__(self, parent: tk.Misc, title: str, subtitle: str = "", back: Action | None = None) -> None:
        super().__init__(parent, back)
        paragraph(self, title, "Title", below=2 if subtitle else 10)
        if subtitle:
            paragraph(self, subtitle, colour=palette().muted, below=14)
        scroller = Scroller(self)
        self.body, self.footer = scroller.inside, ttk.Frame(self)
        self.footer.pack(side="bottom", fill="x", pady=(px(10), 0))
        scroller.pack(fill="both", expand=True)
        if back:
            self.first = button(self.footer, tr("Back"), back)


class Card(Screen):
    """A narrow column in the middle, under an icon."""

    def __init__(
        self, parent: tk.Misc, title: str, icon: str, colour: str, escape: Action | None = None
    ) -> None:
        super().__init__(parent, escape)
        scroller = Scroller(self)
        scroller.pack(fill="both", expand=True)
        self.body = ttk.Frame(scroller.inside)
        self.body.pack(expand=True)
        ttk.Frame(self.body, width=px(600)).pack()
        ttk.Label(self.body, image=ttk.Icon(icon, 64, colour)).pack(pady=(0, px(14)))
        self.say(title, "Title")

    def say(self, text: str, font: str = "TkDefaultFont", colour: str = "") -> ttk.Label:
        return paragraph(self.body, text, font, colour, below=12, anchor="center", justify="center")

    def show_step(self, step: str) -> None:
        if step:
            self.say(step, colour=palette().muted)

    def offer(self, *actions: tuple[str, Action], lead: Kind = "primary") -> list[ttk.Button]:
        """The first action of the first row is the expected one."""
        holder = ttk.Frame(self.body)
        holder.pack(pady=(px(10), 0))
        buttons = [
            button(holder, text, action, "plain" if i else lead) for i, (text, action) in enumerate(actions)
        ]
        self.first = buttons[0] if self.first is self else self.first
        return buttons


def tick_box(screen: Screen, parent: tk.Misc, text: str, name: str, on: bool) -> ttk.Checkbutton:
    """A switch that only the form's own button acts on."""
    widget = switch(parent, text, on, style="primary", name=name)
    screen.kept[name] = FlagVariable(parent, on)
    widget.configure(variable=screen.kept[name])
    return widget


class Tabs(ttk.Notebook):
    def __init__(self, parent: tk.Misc) -> None:
        super().__init__(parent)
        self.pack(fill="both", expand=True)
        refine(self)

    def page(self, title: str) -> ttk.Frame:
        scroller = Scroller(self, padding=px(16))
        self.add(scroller.container, text=title)
        return scroller.inside

    def open_at(self, index: int, changed: Callable[[int], object]) -> None:
        self.select(index)
        self.bind("<<NotebookTabChanged>>", lambda event: changed(self.index("current")))


def panel(
    parent: tk.Misc, below: int = 12, accent: bool = False, padding: int = 16, tall: bool = False
) -> ttk.Frame:
    """A bordered box. With `accent` it is the one to look at first."""
    edge = tk.Frame(parent)
    edge.configure(background=palette().primary if accent else palette().line)
    edge.pack(fill="both", expand=tall, pady=(0, px(below)))
    inside, width = ttk.Frame(edge, padding=px(padding)), px(2 if accent else 1)
    inside.pack(fill="both", expand=True, padx=width, pady=width)
    return inside


def action_row(parent: tk.Misc, title: str, explanation: str = "", below: int = 8) -> ttk.Frame:
    """A line of a list: what it is at the left. Returns the place at its right for a button or a switch."""
    line = row(parent, below)
    control, words = ttk.Frame(line), ttk.Frame(line)
    control.pack(side="right", padx=(px(12), 0))
    words.pack(side="left", fill="x", expand=True)
    paragraph(words, title, below=0)
    if explanation:
        hint(words, explanation, below=0)
    return control


def fold(parent: tk.Misc, title: str) -> ttk.Frame:
    """For rare options: what is put in the frame that is returned shows only after a click on `title`."""
    holder = row(parent, below=0)
    inside = ttk.Frame(holder)

    def toggle() -> None:
        opening = not inside.winfo_manager()
        show_if(inside, opening, fill="x", pady=(px(6), 0))
        toggler.configure(
            image=ttk.Icon("chevron-down" if opening else "chevron-right", 14, palette().primary)
        )

    toggler = button(row(holder, below=0), title, toggle, "quiet")
    toggler.configure(
        image=ttk.Icon("chevron-right", 14, palette().primary), compound="left", padding=(0, px(4))
    )
    toggler.master.lower()  # Tab goes by the stacking order.
    return inside
