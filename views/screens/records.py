"""The parts of an account's record that its owner and an administrator both see."""

import tkinter as tk
from collections.abc import Callable

from models.accounts.account import AttemptRecord, Profile, SessionRecord
from models.errors import translatable
from models.scoring.learning import Origin
from views.i18n import tr
from views.table import Column, Table
from views.widgets import button, row
from views.words import moment, stored_word

_ORIGINS = {
    Origin.ENROLLED: translatable("Enrolment"),
    Origin.ADDED: translatable("Added after a refusal"),
    Origin.LEARNED: translatable("Learned from sign-ins"),
    Origin.WORN: translatable("Worn time"),
}


def template_age(profile: Profile) -> str:
    enrolled = profile.account.enrolled_at
    return (
        tr("Days since the last enrolled session: {days}", days=(profile.now - enrolled).days)
        if enrolled
        else tr("No imagery")
    )


def attempts_table(parent: tk.Misc, profile: Profile) -> None:
    columns: list[Column[AttemptRecord]] = [
        Column(tr("Time"), 160, lambda attempt: moment(attempt.at)),
        Column(tr("Method"), 130, lambda attempt: stored_word(attempt.kind)),
        Column(tr("Result"), 130, lambda attempt: stored_word(attempt.decision)),
        Column(tr("Reason"), 180, lambda attempt: stored_word(attempt.reason)),
    ]
    Table(parent, columns, tr("No attempts yet."), name="attempts").show(profile.attempts)


def origin_of(session: SessionRecord) -> str:
    origin = tr("Added after a refusal; provisional") if session.provisional else tr(_ORIGINS[session.origin])
    return f"{tr('PIN')}: {origin}" if session.pad else origin


def _length(session: SessionRecord) -> str:
    if session.worn_minutes is None:
        return tr("{count} trials", count=session.trials)
    return tr("{minutes:.1f} min", minutes=session.worn_minutes)


def sessions_table(parent: tk.Misc, profile: Profile, remove: Callable[[SessionRecord], object]) -> None:
    columns: list[Column[SessionRecord]] = [
        Column(tr("Time"), 160, lambda session: moment(session.at)),
        Column(tr("Source"), 200, origin_of),
        Column(tr("Length"), 110, _length, lambda session: session.trials),
    ]
    table = Table(parent, columns, tr("No sessions yet."), remove, name="sessions")
    table.show(profile.sessions)
    if profile.sessions:
        actions = row(parent, below=0)
        actions.pack(side="bottom", before=table)
        button(actions, tr("Remove this session"), table.open_selected, "danger")
