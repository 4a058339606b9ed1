"""Shows the guard on the desktop, and sends its notifications. The guard does not depend on it."""

from contextlib import suppress
from functools import partial
from queue import SimpleQueue
from threading import Thread

from controllers.flows.guard.link import GuardLink, Request, attach
from controllers.flows.guard.status import StatusReport
from controllers.workstation.desktop.system import guard_address, this_system
from controllers.workstation.places import home_folder
from controllers.workstation.spawning import spawn
from db.json_files import read_json
from models.errors import InputError, Message
from models.guard.states import LOCK_WORDS, STATE_WORDS, GuardState, LockReason
from views.i18n import set_language, tr_message

_DRAW_MS, _LAST_NOTICE_SECONDS = 500, 3.0
Notice = tuple[Message, ...]
#: Tcl aborts if its interpreter is collected on another thread, as loading the notifier there could cause.
_views: list[object] = []


def _send(notices: "SimpleQueue[Notice]") -> None:
    """Until an empty one. The library is loaded only once there is something to say."""
    notifier = None
    while notice := notices.get():
        with suppress(Exception):  # A desktop may have no notifications. The indicator says the same.
            from desktop_notifier import DesktopNotifierSync

            notifier = notifier or DesktopNotifierSync("eegauth", app_icon=None)
            notifier.send(tr_message(notice[0]), tr_message(notice[1]))


def _open_eegauth(link: GuardLink) -> None:
    if link.report.window_is_open:
        link.tell(Request.SHOW_WINDOW)
    else:
        spawn("eegauth", home_folder())


def _show(link: GuardLink, told: list[Notice]) -> None:
    """Until the guard is gone. Without a display it only waits."""
    with suppress(ImportError):
        import tkinter as tk

        from views.indicator import Indicator

        with suppress(tk.TclError):
            take_a_break, stop = (partial(link.tell, request) for request in (Request.BREAK, Request.STOP))
            view = Indicator(partial(_open_eegauth, link), take_a_break, stop, this_system().main_monitor())
            _views.append(view)

            def draw() -> None:
                view.after(_DRAW_MS, view.quit if link.is_gone else draw)
                report = link.report
                state = GuardState.OFF if link.is_gone else report.status.state
                view.show(
                    state, report.seconds_left, report.wearer, report.can_stop, told.pop() if told else ()
                )

            draw()
            view.mainloop()
            view.destroy()
    link.wait(lambda report: False, None)


def main() -> None:
    home, told = home_folder(), list[Notice]()
    notices: SimpleQueue[Notice] = SimpleQueue()
    language = "auto"
    # Loading all the settings would load NumPy.
    with suppress(OSError, InputError, ValueError, KeyError, TypeError):
        language = read_json(home / "settings.json")["language"]
    set_language(language)

    def hear(report: StatusReport | None) -> None:
        if report and report.notice:
            told[:] = [report.notice]
            notices.put(report.notice)

    (sender := Thread(target=_send, args=(notices,), daemon=True)).start()
    if link := attach(guard_address(home), hear):
        _show(link, told)
        if not link.ended_in_order:
            notices.put((Message(LOCK_WORDS[LockReason.DIED]), Message(STATE_WORDS[GuardState.OFF])))
    notices.put(())
    sender.join(_LAST_NOTICE_SECONDS)


if __name__ == "__main__":
    main()
