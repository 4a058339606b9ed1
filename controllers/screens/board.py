"""The window's one reader of the board, which passes from screen to screen."""

from threading import Lock

from acquisition.reader import BoardReader
from controllers.workstation.workstation import Workstation


class BoardHolder:
    def __init__(self, workstation: Workstation) -> None:
        self._workstation, self._lock = workstation, Lock()
        self._reader: BoardReader | None = None
        #: Whether the guard has the board, and passes its signal on.
        self.is_guarded = False

    def note_guard(self, has_the_board: bool) -> None:
        self.is_guarded = has_the_board

    def open(self) -> BoardReader:
        """From any thread."""
        with self._lock:
            self.release()
            self._reader = self._workstation.reader().start(after=self._reader)
            return self._reader

    def running(self) -> BoardReader:
        """The one that the last screen kept open, or else a new one."""
        reader = self._reader
        return reader if reader and not (reader.error or reader.is_closed) else self.open()

    def release(self) -> None:
        if self._reader:
            self._reader.close(wait=False)

    def close(self) -> None:
        """Waits until the last reader has let go of its port."""
        if self._reader:
            self._reader.close()
