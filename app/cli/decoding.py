"""The released home of `decode`."""

from app.cli.imagery import decode

__all__ = ["decode"]
