"""The parts of an account's record that its owner and an administrator both see."""

import tkinter as tk

from models.accounts import AttemptRecord, Profile, SessionRecord
from views.i18n import tr
from views.table import Column, Table
from views.words import moment, stored_word


def template_age(profile: Profile) -> str:
    enrolled = profile.account.enrolled_at
    return (
        tr("Days since the last enrolled session: {days}", days=(profile.now - enrolled).days)
        if enrolled
        else tr("Not enrolled")
    )


def attempts_table(parent: tk.Misc, profile: Profile) -> None:
    columns: list[Column[AttemptRecord]] = [
        Column(tr("Time"), 160, lambda attempt: moment(attempt.at)),
        Column(tr("Method"), 130, lambda attempt: stored_word(attempt.kind)),
        Column(tr("Result"), 130, lambda attempt: stored_word(attempt.decision)),
        Column(tr("Reason"), 180, lambda attempt: stored_word(attempt.reason)),
    ]
    Table(parent, columns, tr("No attempts yet."), name="attempts").show(profile.attempts)


def sessions_table(parent: tk.Misc, profile: Profile) -> None:
    columns: list[Column[SessionRecord]] = [
        Column(tr("Time"), 160, lambda session: moment(session.at)),
        Column(
            tr("Source"),
            200,
            lambda session: tr("Learned from sign-ins") if session.learned else tr("Enrolment"),
        ),
        Column(tr("Trials"), 80, lambda session: session.trials, lambda session: session.trials),
    ]
    Table(parent, columns, tr("No sessions yet."), name="sessions").show(profile.sessions)
