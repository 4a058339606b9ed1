"""What an X server shows of a lock, whichever program made it."""

import os
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any

from Xlib import XK, X, error
from Xlib.display import Display

from controllers.workstation.desktop.system import COVERED_SHARE

_NO_ANSWER = (OSError, error.DisplayError, error.ConnectionClosedError, error.XError, error.XauthError)
_DEEPEST_MENU = 4


@contextmanager
def _screen() -> Iterator[Any]:
    with closing(Display()) as display:
        yield display


def _is_x11() -> bool:
    """Under Wayland, an X server sees only its own clients."""
    return bool(os.environ.get("DISPLAY")) and not os.environ.get("WAYLAND_DISPLAY")


def covering_windows() -> dict[int, float] | None:
    """A locker's windows are out of the window manager's hands, and lie above all others."""
    if not _is_x11():
        return None
    with suppress(*_NO_ANSWER), _screen() as display:
        root, shares = display.screen().root, {}
        whole = root.get_geometry()
        for window in reversed(root.query_tree().children):
            with suppress(error.BadWindow, error.BadDrawable):  # It was closed meanwhile.
                facts = window.get_attributes()
                if facts.map_state != X.IsViewable or facts.win_class != X.InputOutput:
                    continue
                if not facts.override_redirect:
                    break
                size = window.get_geometry()
                shares[window.id] = size.width * size.height / (whole.width * whole.height)
        return shares
    return None


def wait_for_the_end() -> bool:
    """Returns once the server has gone. False where there was none."""
    with suppress(*_NO_ANSWER):
        display = Display()
        with suppress(*_NO_ANSWER):
            while True:
                display.next_event()
        return True
    return False


def main_monitor() -> tuple[int, int, int, int] | None:
    """Left, top, width and height. Tk knows only the rectangle around all monitors."""
    with suppress(*_NO_ANSWER, AttributeError, ValueError), _screen() as display:
        found = max(display.screen().root.xrandr_get_monitors().monitors, key=lambda monitor: monitor.primary)
        return found.x, found.y, found.width_in_pixels, found.height_in_pixels
    return None


def close_menus() -> None:
    """An open menu holds the keyboard, so no locker can take it. Escape is the only key ever pressed."""
    if (windows := covering_windows()) is None or sum(windows.values()) >= COVERED_SHARE:
        return
    with suppress(*_NO_ANSWER), _screen() as display:
        root, escape = display.screen().root, display.keysym_to_keycode(XK.XK_Escape)
        for _ in range(_DEEPEST_MENU * display.has_extension("XTEST")):
            if root.grab_keyboard(False, X.GrabModeAsync, X.GrabModeAsync, X.CurrentTime) == X.GrabSuccess:
                display.ungrab_keyboard(X.CurrentTime)
                break
            for change in (X.KeyPress, X.KeyRelease):
                display.xtest_fake_input(change, escape)
            display.sync()
            time.sleep(0.1)
        display.sync()
