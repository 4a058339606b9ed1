"""The guard's life cycle, with no recording: a window here only says what the detector would make of it."""

from dataclasses import dataclass

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from models.guard.life_cycle import Act, Event, LifeCycle, SignedIn, Silence, TimePassed
from models.guard.observation import Observation
from models.guard.states import NOBODY, GuardState, LockReason, SittingOwner

OWNER_PROVED, ANOTHER = SignedIn(SittingOwner("owner")), SignedIn(SittingOwner("another"))
PERMITTED = (Event.STOP, Event.HAND_OVER, Event.SESSION_ENDED, OWNER_PROVED, ANOTHER)
ANSWERS = (Event.LOCK_HELD, Event.LOCK_UNCONFIRMED, Event.LOCK_FAILED)


class Window(Observation):
    seconds = 2.0

    def __init__(self, shows):
        vars(self).update(shows=shows, unworn=shows == "off")


@dataclass
class Detector:
    learned: list
    learns: bool = True
    reason: LockReason | None = None
    state: GuardState = GuardState.LEARNING

    def take(self, seen):
        self.learned += [seen] * self.learns
        self.reason = {"off": LockReason.CONTACT, "stranger": LockReason.WEARER}.get(seen.shows)
        self.state = GuardState.UNSURE if seen.shows == "noise" else GuardState.WATCHING


@pytest.fixture(autouse=True)
def worn_unless_off(monkeypatch):
    monkeypatch.setattr("models.guard.life_cycle.is_worn", lambda seen: seen.shows != "off")
    monkeypatch.setattr("models.guard.life_cycle.WINDOWS_TO_BEGIN", 1)


class AnyDay(RuleBasedStateMachine):
    """Keeps its own account of what is owed, from the events and acts alone."""

    @initialize(compulsory=st.booleans())
    def start(self, compulsory):
        self.learned = []
        self.cycle = LifeCycle(lambda: Detector(self.learned), compulsory)
        #: It has protected, and neither a lock nor a permitted stop has come since.
        self.owes_a_lock = False
        #: There was a reason to lock, and no confirmed unlock since.
        self.must_not_learn = self.seen_locked = False
        self.trying, self.since_failure = False, None
        #: The locker's last answer was that it holds. And who has signed in since the last reason to lock.
        self.confirmed, self.signed_in = False, {NOBODY}

    def send(self, event):
        known, before = len(self.learned), self.cycle.state
        acts = self.cycle.handle(event)
        assert not (self.must_not_learn and len(self.learned) > known), "someone was learned"
        locking = GuardState.LOCKING in (before, self.cycle.state)
        held = event in ANSWERS[:2] and before is GuardState.LOCKING
        if held or (event in PERMITTED and self.cycle.state is not GuardState.LOCKING):
            self.owes_a_lock, self.trying, self.since_failure = False, False, None
        if isinstance(event, SignedIn) and self.cycle.state not in (GuardState.LOCKING, GuardState.LOCKED):
            self.must_not_learn = False
        self.seen_locked |= (held and event is Event.LOCK_HELD) or (
            event is Event.DESKTOP_LOCKED and not locking
        )
        if event is Event.DESKTOP_UNLOCKED and self.seen_locked and not locking:
            self.must_not_learn = self.seen_locked = False
        self.confirmed = (
            event is Event.LOCK_HELD if event in ANSWERS else self.confirmed and Act.TRY_TO_LOCK not in acts
        )
        assert self.confirmed or Act.SAY_LOCKED not in acts, "it claimed a lock"
        if isinstance(event, SignedIn):
            self.signed_in.add(event.wearer)
        if event is Event.WINDOW_CLOSED and before is GuardState.WAITING:
            self.signed_in = {NOBODY}
        if Act.RECORD in acts:
            assert self.cycle.locked_out in self.signed_in, "the lock is put on someone who was not signed in"
            self.signed_in = {NOBODY}
            self.must_not_learn, self.seen_locked, self.owes_a_lock = True, False, True
        if Act.TRY_TO_LOCK in acts:
            self.trying, self.since_failure = True, None
        self.owes_a_lock |= self.cycle.state.protects

    @rule(shows=st.sampled_from(["owner", "owner", "noise", "stranger", "off"]))
    def a_window(self, shows):
        protected = self.cycle.state.protects
        self.send(Window(shows))
        assert not (protected and shows in ("stranger", "off")) or self.trying

    @rule(seconds=st.sampled_from([0.2, 3.0, 4.0, 60.0]))
    def silence(self, seconds):
        protected = self.cycle.state.protects
        self.send(Silence(seconds))
        assert not protected or self.cycle.state.protects == (seconds <= 3)

    @rule(seconds=st.sampled_from([0.2, 1.5, 100.0, 1000.0]))
    def time_passes(self, seconds):
        self.since_failure = None if self.since_failure is None else self.since_failure + seconds
        self.send(TimePassed(seconds))

    @precondition(lambda self: self.trying)
    @rule(answer=st.sampled_from(ANSWERS))
    def the_locker_answers(self, answer):
        self.trying, self.since_failure = False, 0.0 if answer is Event.LOCK_FAILED else None
        self.send(answer)

    @rule(event=st.sampled_from([*(event for event in Event if event not in ANSWERS), OWNER_PROVED, ANOTHER]))
    def something_happens(self, event):
        self.send(event)

    @invariant()
    def what_is_owed_is_watched_or_being_locked(self):
        assert not self.owes_a_lock or self.cycle.state.protects or self.cycle.state is GuardState.LOCKING

    @invariant()
    def locked_is_shown_only_on_the_lockers_word(self):
        assert self.confirmed or self.cycle.state is not GuardState.LOCKED

    @invariant()
    def a_lock_is_under_way_or_soon_tried_again(self):
        assert self.cycle.state is not GuardState.LOCKING or self.trying or self.since_failure < 1.5


TestAnyDay = AnyDay.TestCase
TestAnyDay.settings = settings(max_examples=400, stateful_step_count=30, deadline=None, derandomize=True)
OWNER, OFF = Window("owner"), Window("off")
LOCKED = (OWNER, OFF, Event.LOCK_HELD)


def after(*events, compulsory=False):
    """The life cycle, the last event's acts, and the windows that were learned."""
    learned = []
    cycle = LifeCycle(lambda: Detector(learned), compulsory)
    acts = [cycle.handle(event) for event in events]
    return cycle, acts[-1], learned


@pytest.mark.parametrize(
    ("events", "reason"),
    [
        ((OWNER, Event.GOING_TO_SLEEP), "woke_from_sleep"),
        ((OWNER, Event.WOKE), "woke_from_sleep"),
        ((OWNER, Event.LEFT), "left"),
        ((Event.BREAK,), "break"),
        ((Event.END,), "guard_ended"),
        ((Event.INTERRUPTED,), "left"),
        ((OWNER, Event.SIGNED_OUT), "signed_out"),
        ((Event.STOP_REFUSED,), "stop_refused"),
        ((OWNER, Event.DESKTOP_LOCKED, Event.DESKTOP_UNLOCKED, OFF), "contact_lost"),
        ((OWNER, Event.DESKTOP_LOCKED, OFF), "contact_lost"),
        ((Event.DESKTOP_LOCKED, OWNER, OFF), "contact_lost"),
        ((OWNER, Event.HAND_OVER, OFF, TimePassed(899), Event.HAND_OVER, TimePassed(1)), "hand_over_ended"),
        ((OWNER, Event.HAND_OVER, Event.GOING_TO_SLEEP), "woke_from_sleep"),
        ((*LOCKED, Event.DESKTOP_UNLOCKED, OWNER, Silence(3.7)), "board_silent"),
    ],
)
def test_what_locks(events, reason):
    cycle, acts, _ = after(*events)
    assert (cycle.state, cycle.reason, acts) == ("locking", reason, [Act.RECORD, Act.TRY_TO_LOCK])


@pytest.mark.parametrize(
    ("events", "state"),
    [
        ((OFF, Event.WOKE, Event.LEFT, Silence(60), TimePassed(1000)), "waiting"),
        ((OWNER, Silence(3.5), TimePassed(1000)), "watching"),
        ((OWNER, Event.HAND_OVER, OFF, Silence(60), TimePassed(899)), "handed_over"),
        ((OWNER_PROVED, OWNER, Event.HAND_OVER, OWNER_PROVED, OWNER), "watching"),
        ((OWNER_PROVED, OWNER, Event.HAND_OVER, Event.SIGNED_OUT, ANOTHER), "handed_over"),
        ((OWNER_PROVED, OWNER, OFF, Event.LOCK_FAILED, ANOTHER), "locking"),
        ((OWNER, Event.WINDOW_CLOSED, Event.VISIT_ENDED), "watching"),
        ((OWNER, OFF, Event.LOCK_UNCONFIRMED), "lock_unconfirmed"),
        ((OWNER, OFF, Event.LOCK_FAILED, Event.SESSION_ENDED), "off"),
        ((*LOCKED, OWNER, OWNER_PROVED, Event.HAND_OVER, Event.BREAK), "locked"),
        ((*LOCKED, Event.DESKTOP_UNKNOWN), "locking"),
        ((*LOCKED, Event.END), "off"),
        ((OWNER, Event.STOP, OWNER), "off"),
        ((OWNER, OFF, OWNER_PROVED), "locking"),
        ((OWNER, OFF, Event.LOCK_FAILED, Event.STOP, Event.DESKTOP_UNLOCKED), "locking"),
        ((OWNER, OFF, Event.LOCK_FAILED, Event.STOP, TimePassed(1), Event.LOCK_HELD), "off"),
        ((OWNER_PROVED, OWNER, OFF, Event.LOCK_FAILED, OWNER_PROVED), "waiting"),
        ((OWNER, Event.END, Event.LOCK_UNCONFIRMED), "off"),
        ((OWNER, Event.INTERRUPTED, Event.LOCK_HELD), "locked"),
    ],
)
def test_where_it_stands(events, state):
    assert after(*events)[0].state == state


def test_a_required_headset_has_two_minutes_after_each_unlock_and_a_blank_screen_buys_none():
    blanked = TimePassed(60), Event.DESKTOP_LOCKED, Event.DESKTOP_UNLOCKED, TimePassed(31)
    cycle, acts, _ = after(*blanked, compulsory=True)
    assert (cycle.seconds_left, acts) == (29, [Act.WARN_OF_TIME])
    assert cycle.handle(TimePassed(28)) == []
    assert Act.TRY_TO_LOCK in cycle.handle(TimePassed(1))
    assert cycle.reason == "not_worn"
    assert cycle.handle(Event.LOCK_HELD) + cycle.handle(Event.DESKTOP_UNLOCKED) == [
        Act.SAY_LOCKED,
        Act.SAY_WHY,
    ]
    assert cycle.seconds_left == 120


@pytest.mark.parametrize("confirmed", [(OWNER_PROVED,), (Event.DESKTOP_LOCKED, Event.DESKTOP_UNLOCKED)])
def test_after_a_lock_that_nothing_confirms_it_watches_the_electrodes_alone(confirmed):
    later, last = Window("owner"), Window("owner")
    blind = OWNER, OFF, Event.LOCK_UNCONFIRMED, Event.DESKTOP_UNLOCKED, later
    assert after(*blind, OFF)[0].state == "locking"
    assert after(*blind, *confirmed, last)[2] == [OWNER, OFF, last]


def test_nobody_is_learned_behind_a_screen_that_was_locked_before_it_started():
    later = Window("owner")
    assert after(Event.DESKTOP_LOCKED, OWNER, Event.DESKTOP_UNLOCKED, later)[2] == [later]


def test_a_failure_and_an_unsure_spell_are_each_said_once():
    failing = OWNER, OFF, Event.LOCK_FAILED
    assert after(*failing)[1] == [Act.SAY_FAILED]
    assert after(*failing, TimePassed(1), Event.LOCK_FAILED)[1] == []
    unsure = OWNER, Window("noise")
    assert after(*unsure)[1] == [Act.WARN_UNSURE]
    assert after(*unsure, TimePassed(29), *unsure)[1] == []
    assert after(*unsure, TimePassed(30), *unsure)[1] == [Act.WARN_UNSURE]


@pytest.mark.parametrize(
    "events",
    [
        (*LOCKED, Event.DESKTOP_UNLOCKED),
        (OWNER_PROVED, OWNER, Event.HAND_OVER, OWNER_PROVED),
        (OWNER_PROVED, OWNER, Event.END, Event.LOCK_FAILED, OWNER_PROVED),
    ],
)
def test_once_its_owner_is_back_it_learns_again_and_outlasts_the_next_lock(events):
    cycle, _, learned = after(*events, later := Window("owner"), OFF, Event.LOCK_HELD)
    assert (later in learned, cycle.state) == (True, "locked")
