"""Checking a PIN against its hash without holding up the verdict."""

from concurrent.futures import Future, ThreadPoolExecutor
from string import digits
from typing import Self

from controllers.flows.common import passwords


class PinCheck:
    """Argon2 takes longer than all the rest of a verdict. So once one digit is left, each way that the PIN
    can end is hashed while the wearer looks for it. All ten are, so the work says nothing of the right one.
    """

    def __init__(self, pin_hash: str) -> None:
        self._hash, self._worker = pin_hash, ThreadPoolExecutor(1, "pin-check")
        self._endings: dict[str, Future[bool]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._worker.shutdown(wait=False, cancel_futures=True)

    def foresee(self, all_but_the_last: str) -> None:
        for pin in (all_but_the_last + digit for digit in digits):
            self._endings[pin] = self._worker.submit(passwords.is_right, pin, self._hash)

    def is_right(self, pin: str) -> bool:
        foreseen = self._endings.pop(pin, None)
        for other in self._endings.values():
            other.cancel()
        return foreseen.result() if foreseen else passwords.is_right(pin, self._hash)
