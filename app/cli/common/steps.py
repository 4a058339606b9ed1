"""Steps that commands share: the signal check, and opening and signing in to a site."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Event

from acquisition.files import ReadOptions, read_recording
from acquisition.reader import BoardReader
from acquisition.sources import FileSource, LiveSource, TrialSource
from app.cli.common.terminal import agrees, can_ask, read_password, show_prompt, tell
from controllers.flows.admin.administration import Administration
from controllers.flows.admin.recovery import codes_were_retired
from controllers.flows.common import access
from controllers.flows.common.access import Proof
from controllers.flows.common.site import Site, find_account
from controllers.flows.common.ways_in import access_facts_of
from controllers.flows.login import login
from controllers.flows.login.needs import Requirements, requirements
from controllers.workstation.workstation import Workstation
from db.attempts import CONFIRMATION
from models.accounts.policy import OFFER_SECONDS
from models.accounts.ways import AccessFacts, before_and_after
from models.eeg.fit import Fit, fit_advice, grade_fit, newest_windows
from models.eeg.wearing import NOT_ON_A_HEAD, mostly_off_the_head
from models.errors import CancelledError, EegRequiredError, NotPermittedError, SignalError, TooLateError
from models.scoring.model import USUAL_TRIALS
from models.scoring.verdict import Decision

_LOOK_SECONDS = 4.0


def check_fit(reader: BoardReader) -> None:
    """Says which electrodes to mend. Someone at a terminal is asked before a poor fit is used."""
    reader.wait_for(1, Event())
    reader.wait_for(reader.count + round(_LOOK_SECONDS * reader.rate), Event())
    names = reader.headset.channels
    if mostly_off_the_head(windows := newest_windows(reader.latest(_LOOK_SECONDS), reader.rate)):
        raise SignalError(NOT_ON_A_HEAD)
    grades = dict(zip(names, grade_fit(windows, names), strict=True))
    tell("Contact: " + ", ".join(f"{name} {fit}" for name, fit in grades.items()) + ".")
    for advice in fit_advice(grades):
        tell(advice)
    if Fit.POOR in grades.values() and can_ask() and not agrees("Start on this poor fit all the same?"):
        raise CancelledError


@contextmanager
def opened_site() -> Iterator[Site]:
    site = Workstation().site()
    with site.store:
        yield site


@contextmanager
def opened_source(path: Path | None = None, options: ReadOptions | None = None) -> Iterator[TrialSource]:
    if path is not None:
        recording = read_recording(path, options)
        for note in recording.notes:
            tell(f"{path.name}: {note}")
        yield FileSource(recording)
        return
    workstation = Workstation()
    with workstation.reader() as reader:
        tell("Starting the board. Sit still and follow the cues; Ctrl+C cancels.")
        if can_ask():
            check_fit(reader)
        yield LiveSource(reader, show_prompt, hands_free=workstation.preferences.hands_free)


def log_in(
    site: Site,
    needs: Requirements,
    source: TrialSource,
    password: str | None = None,
    offers_password: bool = False,
) -> login.LoginResult:
    """It goes on for as long as someone at the terminal wants to.

    With `offers_password`, the caller asks for that afterwards.
    """
    result = login.log_in(site, needs, source, password)
    otherwise = " No leads to your password." if offers_password else ""
    question = f"Keep going with {USUAL_TRIALS} more trials? Answer within {OFFER_SECONDS} s.{otherwise}"
    while result.keep_going and agrees(f"Not recognised yet. {question}"):
        try:
            result = result.keep_going(source)
        except TooLateError as error:
            tell(error)
            break
    return result


def prove(
    site: Site, name: str, from_stdin: bool, password: str | None = None, kind: str = CONFIRMATION
) -> Proof:
    """By password, and by live EEG too where the account demands both. It is read unless it is given."""
    if password is None:
        password = read_password(from_stdin, f"Password of {name}")
    try:
        return access.sign_in_with_password(site, name, password, kind)
    except EegRequiredError:
        tell("This account needs EEG as well as the password.")
    needs = requirements(site, name, Workstation().source_kind)
    with opened_source() as source:
        result = log_in(site, needs, source, password)
    if result.proof is None:
        error = SignalError if result.verdict.decision is Decision.RETRY else NotPermittedError
        raise error(result.verdict.message)
    return result.proof


def prove_administrator(site: Site, name: str, from_stdin: bool) -> Proof:
    if site.account(name) is None:
        raise NotPermittedError("There is no administrator named “{name}”. Check the spelling.", name=name)
    proof = prove(site, name, from_stdin)
    with site.store.read() as transaction:
        if codes_were_retired(transaction, find_account(transaction, name)):
            tell("The restored recovery codes no longer work. Make new ones: eegauth admin recovery-codes")
    return proof


@contextmanager
def administering(name: str, from_stdin: bool) -> Iterator[Administration]:
    with opened_site() as site:
        yield Administration(site, prove_administrator(site, name, from_stdin))


@contextmanager
def showing_change(site: Site, name: str, own: bool = True) -> Iterator[None]:
    """Say what opened the account before and what does now, where that differs."""

    def facts() -> AccessFacts | None:
        with site.store.read() as transaction:
            account = transaction.accounts.named(name)
            return access_facts_of(transaction, account, site.station()) if account else None

    before = facts()
    yield
    if before and (after := facts()) and (change := before_and_after(before, after, own)):
        tell(change)


@contextmanager
def managing(name: str, admin: str, from_stdin: bool) -> Iterator[Administration]:
    """An administrator's change to one account."""
    with opened_site() as site:
        administration = Administration(site, prove_administrator(site, admin, from_stdin))
        with showing_change(site, name, own=False):
            yield administration
