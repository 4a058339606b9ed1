"""Kills, full disks, damaged files and crowds. Each leaves the old state or the new one."""

import signal
import time
from collections import Counter
from contextlib import contextmanager
from random import Random

import pytest
from sqlalchemy import event

from controllers.flows.admin.administration import Administration
from controllers.flows.common.access import Proof
from controllers.workstation.workstation import Workstation
from harness import processes
from harness.command import python
from harness.lab import PASSWORD, applicant, recording
from harness.writers import save
from models.accounts.refusals import MOST_REFUSALS
from models.errors import StoreError

pytestmark = pytest.mark.usefixtures("posix")


def assert_whole(store):
    """Every account has a template that opens, and the audit log is whole."""
    with store.read() as transaction:
        accounts = transaction.accounts.all()
        for account in accounts:
            template = transaction.templates.load(account).template
            assert account.intact
            assert len(template.enrolment.sessions) == account.sessions
        assert len(transaction.templates.centroids(template.channels)[0]) == len(accounts)
        assert transaction.audit.check().broken_at is None
    return accounts


def test_fifty_kills_during_enrolment_and_template_update(on_every_database, lab):
    context, random, outcomes = processes.context(), Random(0), Counter()
    spans = {}
    for turn in range(-2, 50):
        new = applicant(f"person {turn}") if turn % 2 else None
        before = lab.site.account("admin").template_revision
        ours, theirs = context.Pipe()
        child = context.Process(
            target=processes.write_and_say_when, args=(processes.here(), new, 9000 + turn, theirs)
        )
        child.start()
        assert ours.poll(60)
        assert ours.recv() == "writing"
        started = time.monotonic()
        # The first of each kind runs to its end, to learn how long a write takes here.
        assert ours.poll(60 if turn < 0 else random.uniform(0, 1.3 * spans[bool(new)])) or turn >= 0
        spans.setdefault(bool(new), time.monotonic() - started)
        child.kill()
        child.join(60)
        assert_whole(lab.store)
        admin = lab.site.account("admin")
        written = bool(lab.site.account(new.name)) if new else admin.template_revision != before
        # The verdict is stored before the template learns, so an update never comes without it.
        assert new or admin.failures in ((0,) if written else (0, 1))
        outcomes[written] += 1
        lab.admin.unlock("admin")
    assert outcomes[True]
    assert outcomes[False]
    assert (lab.log_in("admin", 0).decision, lab.log_in("admin", 3).decision) == ("accept", "reject")


def test_killing_a_login_leaves_it_charged(lab):
    context = processes.context()
    for _ in range(MOST_REFUSALS):
        ours, theirs = context.Pipe()
        child = context.Process(target=processes.hang_while_being_scored, args=(processes.here(), theirs))
        child.start()
        assert ours.poll(60)
        child.kill()
        child.join(60)
    assert lab.log_in("admin", 0).decision == "locked"
    assert lab.site.account("admin").failures == MOST_REFUSALS


@pytest.fixture
def own_server(server_class, monkeypatch):
    with server_class() as server:
        monkeypatch.setenv("EEGAUTH_DB", server.new_database())
        yield server


@contextmanager
def killed_after(words, server, lab):
    def listen(connection, cursor, statement, *rest):
        if statement.startswith(words):
            server.kill()

    event.listen(lab.store._engine, "after_cursor_execute", listen)
    yield
    event.remove(lab.store._engine, "after_cursor_execute", listen)
    with pytest.raises(StoreError, match="server runs"):
        lab.log_in("admin", 0)
    server.start()


def test_a_server_killed_in_the_middle_of_a_write(own_server, lab):
    revision = lab.site.account("admin").template_revision
    with killed_after("INSERT INTO templates", own_server, lab), pytest.raises(StoreError):
        lab.enrol("member", 1)
    with killed_after("INSERT INTO templates", own_server, lab):
        # The verdict was stored before the update, and stands.
        assert lab.log_in("admin", 0).decision == "accept"
    assert [account.template_revision for account in assert_whole(lab.store)] == [revision]
    assert lab.log_in("admin", 0).decision == "accept"


def test_a_server_killed_while_a_verdict_is_stored_lets_nobody_in(own_server, lab):
    with killed_after("UPDATE attempts", own_server, lab), pytest.raises(StoreError):
        lab.log_in("admin", 0)
    assert [account.failures for account in assert_whole(lab.store)] == [1]


def run_with_room_for(size, *arguments):
    """The kernel refuses to let any file grow past `size`, as a full disk does."""
    import resource

    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

    return python("-m", "eegauth", *arguments, input=PASSWORD, preexec_fn=limit)


def test_a_full_disk(lab, home, tmp_path):
    size = (home / "eegauth.sqlite").stat().st_size
    lab.workstation.save(lab.workstation.preferences)
    settings = (home / "settings.json").read_bytes()
    for room, arguments in (
        (size, ("enroll", "member", "--password-stdin", "--from", save(recording(1), tmp_path / "1.mat"))),
        (0, ("verify", "admin", "--from", save(recording(0), tmp_path / "0.mat"))),
        (0, ("config", "set", "theme", "dark")),
    ):
        result = run_with_room_for(room, *arguments)
        assert result.returncode == 5
        assert "some space" in result.stderr
        assert not result.stdout
    # A verdict fits the pages that the file has already. The update after it does not, and is lost whole.
    revision = lab.site.account("admin").template_revision
    assert run_with_room_for(size, "verify", "admin", "--from", tmp_path / "0.mat").returncode == 0
    (admin,) = assert_whole(lab.store)
    assert (admin.name, admin.template_revision, admin.failures) == ("admin", revision, 0)
    assert (home / "settings.json").read_bytes() == settings
    assert lab.log_in("admin", 0).decision == "accept"


def test_a_corrupt_sqlite_file_never_lets_a_stranger_in(lab, eegauth, home, tmp_path):
    lab.store.close()
    path, stranger, random = home / "eegauth.sqlite", save(recording(3), tmp_path / "3.mat"), Random(0)
    whole = path.read_bytes()
    for damaged in (b"", b"not a database" * 99, whole[: len(whole) // 2]):
        path.write_bytes(damaged)
        assert "store restore" in eegauth("verify", "admin", "--from", stranger, expect=5).err
        eegauth.enroll("newcomer", stranger, expect=5)
        assert path.read_bytes() == damaged
    for page in range(0, len(whole), 4096):
        at = page + random.choice([0, 3900, 4000])
        path.write_bytes(whole[:at] + random.randbytes(90) + whole[at + 90 :])
        assert eegauth("verify", "admin", "--from", stranger, expect=None).status in (1, 2, 4, 5)
    assert not (home / "errors.log").exists()


@pytest.mark.parametrize("name", ["settings.json", "key.json"])
@pytest.mark.parametrize(
    "content",
    [b"", b'{"format": 1, "board": ', b"[]", b"\xff\x00", b'{"format": 1, "board": 7}', b'{"format": 2}'],
)
def test_a_corrupt_settings_or_key_file_is_named_and_kept(lab, eegauth, home, name, content):
    (home / name).write_bytes(content)
    assert name in eegauth("verify", "admin", "--json", expect=5).err
    assert (home / name).read_bytes() == content


def test_sixteen_processes_share_one_server(on_server):
    context = processes.context()
    barrier, results = context.Barrier(16, timeout=300), context.Queue()

    def together(job, *arguments):
        crowd = [
            context.Process(target=job, args=(processes.here(), n, *arguments, barrier, results))
            for n in range(16)
        ]
        for process in crowd:
            process.start()
        answers = [results.get(timeout=400) for _ in crowd]
        for process in crowd:
            process.join(60)
        return [Counter(column) for column in zip(*answers, strict=True)]

    administrators, winners = together(processes.enrol_together)
    assert administrators[True] == winners[True] == 1
    site = Workstation().site()
    with site.store as store:
        with store.read() as transaction:
            admin = Proof.of(transaction.accounts.administrators()[0], transaction.now)
            shared = Proof.of(transaction.accounts.named("person 0"), transaction.now)
        Administration(site, admin).set_policy("file-login", "on")
        own, guesses = together(processes.log_in_together, shared)
        assert own["accept"] == 15
        assert guesses == {"reject": 5, "locked": 11}
        assert len(assert_whole(store)) == 17
        assert (site.account("person 0").sessions, site.account("contested").failures) == (11, 5)
