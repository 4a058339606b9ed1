"""Which of a site's other users have a say in an owner's boundary, for imagery and the pad alike."""

from collections.abc import Callable, Sequence
from typing import TypeVar

User = TypeVar("User")

#: How many of a montage's earliest users a login reads.
EARLIEST_USERS = 16
#: The site's judge is asked about its earliest 2 users, its earliest 3, and so on. The strictest answer
#: counts, so whoever enrols later can lower a score and never raise it.
SITE_SIZES = (2, 3, 4, 6, 8, 12)
#: Two templates that match by this many deviations, which is level maximum's boundary, are taken for one
#: person with two accounts.
SAME_PERSON = 3.09


def choose_cohort(
    owner: User, others: Sequence[User], likeness: Callable[[User, Sequence[User]], Sequence[float]]
) -> list[User]:
    """The earliest of `others` who are neither the owner nor an earlier user again.

    `likeness` says, in deviations, how each of some users would score at one user's template.
    """
    cohort, latest, waiting = list[User](), owner, list(others)
    while len(cohort) < SITE_SIZES[-1]:
        pairs = zip(waiting, likeness(latest, waiting), strict=True)
        if not (waiting := [other for other, score in pairs if score < SAME_PERSON]):
            break
        cohort.append(latest := waiting.pop(0))
    return cohort
