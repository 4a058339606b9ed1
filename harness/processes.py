"""Jobs for other processes. They are forked from a server that has eegauth loaded, so each starts at once."""

import multiprocessing
import os
from contextlib import suppress
from itertools import count
from pathlib import Path
from unittest.mock import patch

from acquisition.sources import FileSource
from controllers.flows.common.access import sign_in_with_password
from controllers.flows.enrolment.enrolment import Enrolment
from controllers.workstation.workstation import Workstation
from harness.lab import applicant, enrol, log_in, recording
from models.errors import EegAuthError, InputError, LockedError, NotPermittedError


def context():
    forking = multiprocessing.get_context("forkserver")
    forking.set_forkserver_preload([__name__, "zxcvbn", "mysql.connector", "sqlalchemy.dialects.sqlite"])
    return forking


def here():
    return os.environ["EEGAUTH_HOME"], os.environ.get("EEGAUTH_DB", "")


def _open(place):
    site = Workstation(Path(place[0])).site(place[1])
    site.store.open()
    return site


def _source(person, seed, trials=8):
    return FileSource(recording(person, trials, seed))


def write_and_say_when(place, new, seed, pipe):
    """Enrol `new`, or else log the administrator in. The pipe hears the writing start and end."""
    site = _open(place)
    write, writes_to_go = site.store.write, count(0 if new else 1, -1)  # A login's first is its charge.

    def announced():
        if next(writes_to_go) == 0:
            pipe.send("writing")
        return write()

    site.store.write = announced
    with suppress(EegAuthError):
        if new:
            enrolment = Enrolment(site, new)
            enrolment.record(_source(seed, seed))
            enrolment.save()
        else:
            log_in(site, "admin", _source(0, seed))
    pipe.send("written")


def hang_while_being_scored(place, pipe):
    source = _source(5, 1)
    source.next_trial = lambda prompt: (pipe.send("recording"), pipe.recv())
    log_in(_open(place), "admin", source)


def enrol_together(place, number, barrier, results):
    applicant("warm")
    barrier.wait(600)
    site = _open(place)
    first = enrol(site, f"person {number}", _source(number, 1000 + number, 20))[0].admin
    barrier.wait(600)
    try:
        won = bool(enrol(site, ("contested", "CONTESTED")[number % 2], _source(50, 2000 + number)))
    except InputError:
        won = False
    results.put((first, won))


def log_in_together(place, number, proof, barrier, results):
    with patch("platform.node", lambda: f"workstation-{number}"):
        site = _open(place)
    enrolment = Enrolment(site, proof)
    enrolment.record(_source(0, 3000 + number))
    barrier.wait(600)
    if number < 10:
        enrolment.save()
    own = (
        log_in(site, f"person {number}", _source(number, 4000 + number)).verdict.decision if number else None
    )
    barrier.wait(600)
    try:
        if number % 2:
            guess = log_in(site, "contested", _source(number, 5000 + number)).verdict.decision.value
        else:
            guess = sign_in_with_password(site, "contested", "a wrong guess")
    except NotPermittedError as error:
        # A wrong password that begins the wait was still tried.
        guess = "locked" if error.message.template == LockedError.text else "reject"
    results.put((own, guess))
