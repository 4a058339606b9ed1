"""The released home of `enroll`, `verify` and `identify`."""

from app.cli.enrolling import enroll
from app.cli.verifying import identify, verify

__all__ = ["enroll", "identify", "verify"]
