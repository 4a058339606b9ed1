"""A person at the window: finds widgets by what they say, and works them with real events."""

import time
from datetime import UTC, datetime, timedelta

from PIL import ImageGrab

from app.window import MainWindow, open_shell
from harness.lab import PASSWORD
from views.i18n import tr
from views.scrolling import Scroller
from views.shell import descendants

#: These have nothing of their own to lose when they are cut short.
STRETCHY = "TFrame", "Frame", "TNotebook", "Toplevel", "TSeparator"


class User:
    def __init__(self, workstation, size=""):
        self.window = MainWindow(workstation)
        self.root = self.window.shell.root
        self.root.geometry(f"{size}+0+0")
        self.root.update()
        self.root.focus_lastfor().focus_force()
        self.settle()

    @classmethod
    def at(cls, shell):
        """At a window that something else opened."""
        user = cls.__new__(cls)
        user.root, user.window = shell.root, None
        return user

    @property
    def nav(self):
        return self.window.desktop.nav

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.window.close()

    def pause(self, seconds):
        self.root.after(round(seconds * 1000), self.root.quit)
        self.root.mainloop()

    def until(self, condition, seconds=90):
        started = time.monotonic()
        while not (result := condition()):
            waited = time.monotonic() - started
            assert waited < seconds, f"timed out on: {self.texts()}"
            self.pause(0.02 if waited < 1 else 0.06)  # Looking takes the processor from what is waited for.
        return result

    def settle(self):
        self.pause(0.03)
        self.until(lambda: not self.window or not self.nav.busy or self.nav.controller.recording)
        self.root.update()

    def widgets(self, *classes):
        found = (w for w in descendants(self.root) if w.winfo_viewable())
        return [w for w in found if not classes or w.winfo_class() in classes]

    def texts(self):
        return [str(w.cget("text")) for w in self.widgets("TLabel", "Label", "TButton")]

    def sees(self, text, **values):
        wanted = tr(text, **values)
        return any(wanted in shown for shown in self.texts())

    def waits_for(self, text, **values):
        self.until(lambda: self.sees(text, **values))
        self.settle()

    def control(self, text):
        def ready():
            controls = self.widgets("TButton", "TCheckbutton", "TRadiobutton")
            return [w for w in controls if w.cget("text") == tr(text) and w.instate(["!disabled"])]

        return self.until(ready)[-1]

    def click(self, *texts):
        for text in texts:
            widget = self.control(text)
            for event in ("<Enter>", "<ButtonPress-1>", "<ButtonRelease-1>"):
                widget.event_generate(event, x=5, y=5)
            self.settle()

    def submit(self, **values):
        self.fill(**values)
        self.click("Continue")

    def give_password(self, button, password=PASSWORD):
        self.click(button)
        self.submit(password=password)

    def one(self, kind):
        (widget,) = (widget for widget in self.widgets() if isinstance(widget, kind))
        return widget

    def named(self, name):
        return self.until(lambda: [w for w in self.widgets() if w.winfo_name() == name])[0]

    def fill(self, **values):
        for name, value in values.items():
            self.named(name).delete(0, "end")
            self.named(name).insert(0, value)
        self.settle()

    def pick(self, name, label):
        widget = self.named(name)
        widget.current(list(widget.cget("values")).index(tr(label)))
        widget.event_generate("<<ComboboxSelected>>")
        self.settle()

    def tab(self, title):
        (tabs,) = self.widgets("TNotebook")
        tabs.select([tabs.tab(page, "text") for page in tabs.tabs()].index(tr(title)))
        self.settle()

    def press(self, *keys):
        for key in keys:
            (self.root.focus_get() or self.root).event_generate("<space>" if key == " " else f"<{key}>")
            self.settle()

    def rows(self, name):
        widget = self.named(name)
        tree = getattr(widget, "tree", widget)
        return [
            [str(tree.set(row, column)) for column in tree.cget("columns")] for row in tree.get_children()
        ]

    def let_pass(self, seconds):
        """By the store's clock."""
        later = datetime.now(UTC) + timedelta(seconds=seconds)
        self.nav.site.store._clock = lambda: later

    def select(self, name, row):
        tree = self.named(name).tree
        tree.selection_set(tree.get_children()[row])

    def apply(self, name, password):
        self.fill(name=name, password=password, again=password)
        self.click("I agree to this being stored", "Continue")

    def sign_in_with_password(self, name="admin", password=PASSWORD):
        self.fill(search=name)
        ways = ("Use my password instead", "Sign in with my password")
        self.give_password(self.until(lambda: next(filter(self.sees, ways), None)), password)

    def administer(self, tab):
        self.sign_in_with_password()
        self.click("Administration")
        self.tab(tab)

    def sign_out(self):
        """It also brings the list of people up to date."""
        self.nav.sign_out()
        self.settle()

    def start(self):
        """From the signal check, whatever the fit."""
        self.click("Start")
        if self.sees("Start on a poor fit?"):
            self.click("Start anyway")

    def sign_in_with_eeg(self, name):
        self.fill(search=name)
        self.click("Sign in with EEG")
        self.start()
        self.until(lambda: not self.nav.controller.recording)
        self.settle()

    def clipped(self):
        """Widgets that get less room than they need, or that stick out of their parent."""
        faults = []
        for widget in descendants(self.root):
            parent = widget.master
            if not parent.winfo_viewable():
                continue
            if isinstance(widget, Scroller) and widget.winfo_width() > parent.winfo_width():
                faults.append(f"wider than its view: {widget}")
            if widget.winfo_class() in STRETCHY:
                continue
            if not widget.winfo_viewable():
                faults += [f"hidden: {widget}"] if widget.winfo_manager() else []
                continue
            wraps = "wraplength" in widget.keys() and widget.cget("wraplength")  # noqa: SIM118
            narrow = (
                not wraps
                and widget.winfo_width() < widget.winfo_reqwidth()
                and widget.winfo_class() != "Treeview"
            )
            outside = widget.winfo_x() + widget.winfo_width() > parent.winfo_width()
            if narrow or outside or widget.winfo_height() < widget.winfo_reqheight():
                faults.append(f"clipped: {widget} {widget.cget('text') if 'text' in widget.keys() else ''}")  # noqa: SIM118
        return faults

    def screenshot(self, path):
        self.root.update()
        picture_of(self.root).save(path, optimize=True)


def picture_of(widget):
    x, y = widget.winfo_rootx(), widget.winfo_rooty()
    return ImageGrab.grab((x, y, x + widget.winfo_width(), y + widget.winfo_height()))


def choose_file(monkeypatch, path):
    for dialog in ("askopenfilename", "asksaveasfilename"):
        monkeypatch.setattr(f"tkinter.filedialog.{dialog}", lambda **options: str(path))


def in_small_windows(monkeypatch, act):
    """`act` is given a person at each window that a command opens, in place of its main loop."""

    def opened(workstation, small):
        shell = open_shell(workstation, small)

        def once():
            del shell.root.mainloop
            act(User.at(shell))

        shell.root.mainloop = once
        return shell

    for module in ("app.window", "app.gate"):
        monkeypatch.setattr(f"{module}.open_shell", opened)
