"""A hundred workstations, each a process, log in at the same moment on one MariaDB server.

Every one first logs its own user in. Then they fail as strangers, four to an account.
"""

import multiprocessing
import time
from collections import Counter
from multiprocessing.queues import Queue
from multiprocessing.synchronize import Barrier
from pathlib import Path
from unittest.mock import patch

import numpy as np

from acquisition.sources import FileSource
from benchmarks.sites import eight_channel_lab
from controllers.workstation.workstation import Workstation
from db.audit import AuditFilter
from harness.lab import log_in, recording
from harness.servers import MariaDb
from models.accounts.policy import FAILURES_BEFORE_WAIT
from models.errors import EegAuthError

WORKSTATIONS, TRIES_AN_ACCOUNT = 100, FAILURES_BEFORE_WAIT - 1


def work(home: Path, number: int, barrier: Barrier, results: Queue) -> None:
    """Reports each login's part, account, decision and seconds."""
    patch("platform.node", lambda: f"workstation-{number}").start()  # Refusals add up by this name.
    site = Workstation(home).site()
    site.store.open()
    own, target = f"person {number}", f"person {number // TRIES_AN_ACCOUNT}"
    for part, name, person in (("Owners", own, 10 + number), ("Strangers", target, 1000 + number)):
        source = FileSource(recording(person, seed=5000 + person))
        barrier.wait()
        started = time.perf_counter()
        try:
            decision = log_in(site, name, source, later=lambda learn: None).verdict.decision.value
        except EegAuthError as error:
            decision = type(error).__name__
        results.put((part, name, decision, time.perf_counter() - started))


def main() -> None:
    forking = multiprocessing.get_context("fork")
    with MariaDb("--max-connections=400") as server, eight_channel_lab(server.new_database()) as lab:
        for number in range(WORKSTATIONS):
            lab.enrol(f"person {number}", 10 + number)
        lab.store.close()
        barrier, results = forking.Barrier(WORKSTATIONS), forking.Queue()
        for number in range(WORKSTATIONS):
            forking.Process(target=work, args=(lab.workstation.home, number, barrier, results)).start()
        logins = [results.get(timeout=600) for _ in range(2 * WORKSTATIONS)]
        lab.store.open()
        for part in ("Owners", "Strangers"):
            decisions, seconds = zip(*(login[2:] for login in logins if login[0] == part), strict=True)
            print(
                f"{part}: {dict(Counter(decisions))}; median {np.median(seconds):.1f} s, "
                f"the last after {max(seconds):.1f} s"
            )
        told = Counter(decision for _, _, decision, _ in logins)
        logged = {d: len(lab.admin.audit(AuditFilter(action=f"login-{d}"))) for d in told}
        stored = dict(lab.sql("SELECT decision, COUNT(*) FROM attempts GROUP BY decision"))
        assert told == logged == stored, (told, logged, stored)
        # An accept ends the count, so only the accounts that saw none after their owner's can be checked.
        opened = {name for part, name, decision, _ in logins if (part, decision) == ("Strangers", "accept")}
        failed = Counter(
            name for _, name, decision, _ in logins if decision == "reject" and name not in opened
        )
        assert failed == {name: lab.site.account(name).failures for name in failed}
        assert lab.admin.check_audit().broken_at is None
        print(f"All {len(logins)} verdicts and {failed.total()} failures are stored; the chain holds.")


if __name__ == "__main__":
    main()
