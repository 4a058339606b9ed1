import gc
from dataclasses import replace

import numpy as np
import pytest

from acquisition.boards import Board, Headset
from acquisition.emulator import emulated_reader
from acquisition.files import ReadOptions, read_recording
from acquisition.reader import BoardReader
from acquisition.sources import FileSource, LiveSource
from acquisition.wearers import Playback, SimulatedPerson
from controllers.flows.common import access
from controllers.flows.enrolment.enrolment import Enrolment
from controllers.flows.enrolment.identification import identify_wearer
from harness.boards import streaming
from harness.lab import PASSWORD, enrol, log_in, recording
from models.accounts.account import Safeguard
from models.eeg.features import Features
from models.eeg.prompts import Ask
from models.eeg.signal import TRIAL_SECONDS
from models.errors import InputError, NotPermittedError, SignalError
from models.scoring.levels import Level
from models.scoring.model import USUAL_TRIALS
from models.scoring.template import Template

RANDOM = np.random.default_rng(0)


@pytest.fixture
def graz(data):
    return lambda person, day: read_recording(data / "graz2b" / person / f"day{day}.mat")


@pytest.fixture
def s3(lab, graz):
    enrol(lab.site, "s3", FileSource(graz("s3", 1)))
    lab.own("s3").set_level(Level.REDUCED)
    return lab


def live(lab, name, wearer, speed=15, show=lambda prompt: None):
    lab.admin.set_policy("simulated-sources", "on")
    with emulated_reader(wearer, Headset(), speed) as reader:
        return log_in(lab.site, name, LiveSource(reader, show)).verdict


def by_trial(signal, change):
    trials = signal.samples.reshape(3, -1, signal.trial_length)
    return replace(signal, samples=change(trials).reshape(3, -1))


DISGUISES = {
    "as it was": lambda trials: trials,
    "rescaled": lambda trials: trials * np.array([1.1, 0.9, 1.2])[:, None, None] + 300,
    "inverted": lambda trials: -trials,
    "reordered": lambda trials: trials[:, ::-1],
    "backwards": lambda trials: trials[:, :, ::-1],
    "noised": lambda trials: trials + RANDOM.normal(0, 0.3 * trials.std(), trials.shape),
    "shifted": lambda trials: np.roll(trials.reshape(3, -1), 137, axis=1),
}


def test_a_used_recording_is_refused_in_any_disguise(s3, graz):
    assert s3.log_in("s3", graz("s3", 2)).decision == "accept"
    for day in (1, 2):
        for disguise, change in DISGUISES.items():
            verdict = s3.log_in("s3", by_trial(graz("s3", day), change))
            assert (verdict.decision, verdict.reason) == ("reject", "replay"), (day, disguise)
            s3.admin.unlock("s3")
        with pytest.raises(InputError, match="replay"):
            Enrolment(s3.site, s3.proof("s3"), afresh=True).record(FileSource(graz("s3", day)))
    assert s3.log_in("s3", graz("s3", 3)).decision == "accept"


def test_an_enrolled_recording_played_into_the_port_is_a_replay(s3, graz, posix):
    assert live(s3, "s3", Playback(graz("s3", 1))).reason == "replay"


def test_one_trial_over_and_over_is_a_replay(s3, graz):
    assert (
        s3.log_in("s3", by_trial(graz("s3", 2), lambda trials: trials[:, [0] * trials.shape[1]])).reason
        == "replay"
    )


def concurrent_change(signal, action):
    """A source during whose first trial something happens elsewhere."""

    class Overtaken(FileSource):
        def next_trial(self, prompt):
            if prompt.number == 1:
                action()
            return super().next_trial(prompt)

    return Overtaken(signal)


def test_what_happens_elsewhere_during_an_attempt_is_heeded(lab):
    signal = recording(0)
    assert (
        log_in(
            lab.site, "admin", concurrent_change(signal, lambda: lab.log_in("admin", signal))
        ).verdict.reason
        == "replay"
    )
    lab.own("admin").set_level(Level.MAXIMUM)  # So that every accept teaches.
    learned, verdicts = len(lab.template("admin").trials), []
    overtaken = concurrent_change(recording(0), lambda: verdicts.append(lab.log_in("admin", 0)))
    verdicts.append(log_in(lab.site, "admin", overtaken).verdict)
    assert len(lab.template("admin").trials) == learned + sum(verdict.trials_used for verdict in verdicts)
    assert not log_in(
        lab.site, "admin", concurrent_change(recording(0), lambda: lab.admin.require_enrolment("admin"))
    ).proof


def test_what_is_not_eeg_neither_logs_in_nor_enrols(s3, graz, data):
    shape = graz("s3", 2).samples.shape
    seconds = np.arange(shape[1]) / 250
    sines = sum(
        3 * np.sin(2 * np.pi * hertz * seconds + RANDOM.uniform(0, 6, (3, 1))) for hertz in (6, 10.5, 21)
    )
    fakes = [np.zeros(shape), np.full(shape, np.nan), np.full(shape, np.inf), np.full(shape, 1e300), sines]
    fakes += [RANDOM.normal(0, size, shape) for size in (1, 5, 20)]
    signals = [replace(graz("s3", 2), samples=samples) for samples in fakes]
    resistor = read_recording(
        data / "formats" / "gui_2023_EXG_resistor_330.txt", ReadOptions(montage="C3,Cz,C4")
    )
    for signal in (*signals, resistor, replace(resistor, samples=resistor.samples[[0, 0, 0]])):
        assert s3.log_in("s3", signal).decision in ("retry", "reject")
        s3.admin.unlock("s3")
        with pytest.raises(SignalError):
            enrol(s3.site, "fake", FileSource(signal))


def test_the_synthetic_board_is_barred_and_never_logs_in_even_when_allowed(s3):
    with BoardReader(Headset(Board.SYNTHETIC)) as reader:
        with pytest.raises(NotPermittedError, match="simulated-sources"):
            log_in(s3.site, "s3", LiveSource(reader))
        s3.admin.set_policy("simulated-sources", "on")
        assert log_in(s3.site, "s3", LiveSource(reader)).verdict.reason == "not_eeg"


def test_an_emulator_is_barred_until_the_site_allows_it(lab, posix):
    with emulated_reader(SimulatedPerson(0), Headset(), 15) as reader:
        for flow in (log_in, enrol):
            with pytest.raises(NotPermittedError, match="simulated-sources"):
                flow(lab.site, "admin" if flow is log_in else "member", LiveSource(reader))


def test_a_login_cues_at_most_eight_trials_in_under_35_seconds_of_signal(lab, posix):
    prompts = []
    assert live(lab, "admin", SimulatedPerson(3), show=prompts.append).trials_used == USUAL_TRIALS == 8
    assert (
        sorted(prompt.ask for prompt in prompts if prompt.ask is not Ask.FIXATE)
        == ["left"] * 4 + ["right"] * 4
    )
    assert USUAL_TRIALS * TRIAL_SECONDS < 35


def test_a_board_lost_during_a_login_is_no_failure(lab, posix):
    lab.admin.set_policy("simulated-sources", "on")
    with streaming(SimulatedPerson(0), 10) as (emulator, reader):
        verdict = log_in(
            lab.site, "admin", LiveSource(reader, lambda prompt: prompt.number == 2 and emulator.unplug())
        ).verdict
    assert (verdict.decision, verdict.reason, lab.site.account("admin").failures) == (
        "retry",
        "device_lost",
        0,
    )
    assert live(lab, "admin", SimulatedPerson(0)).decision == "accept"


def test_a_quick_enrolment_logs_in_and_can_grow(lab):
    assert lab.enrol("member", 1, trials=8).days == 1
    assert lab.log_in("member", 1).decision == "accept"
    assert lab.adding("member", 1).save()[0].days == lab.site.account("member").sessions == 2
    with pytest.raises(InputError, match="8 are needed"):
        lab.enrol("hasty", 2, trials=6)


def test_another_montage_is_explained_and_not_charged(lab):
    with pytest.raises(InputError, match="template has C3, C4, Cz, but the signal has O1, Oz, O2"):
        lab.log_in("admin", replace(recording(0), channels=("O1", "Oz", "O2")))
    assert lab.site.account("admin").failures == 0
    assert lab.log_in("admin", recording(0).picking([2, 0, 1])).decision == "accept"


def test_only_a_confident_eeg_login_refreshes_the_template(lab):
    lab.own("admin").set_level(Level.REDUCED)
    access.sign_in_with_password(lab.site, "admin", PASSWORD)
    marginal = 0
    for gain in np.arange(2.6, 1, -0.04):
        signal, before = recording(0), len(lab.template("admin").trials)
        verdict = lab.log_in("admin", replace(signal, samples=signal.samples * gain))
        lab.admin.unlock("admin")
        if len(lab.template("admin").trials) > before:
            break
        assert before == 20
        marginal += verdict.decision == "accept"
    assert marginal
    assert verdict.score > 2.7
    assert [session.learned for session in lab.template("admin").sessions] == [False, True]


def test_a_site_can_choose_the_classic_rule(lab):
    lab.enrol("member", 1, trials=200)
    lab.admin.set_policy("method", "classic")
    lab.own("member").set_level(Level.REDUCED)
    owner, stranger = (lab.log_in("member", recording(person, 12)) for person in (1, 3))
    assert (owner.decision, owner.boundary) == ("accept", 1)
    assert (stranger.decision, stranger.trials_used, stranger.score) == ("reject", 10, 0)


def test_the_liveness_challenge_passes_a_wearer_and_stops_a_recording(lab, posix):
    lab.own("admin").require(Safeguard.LIVENESS, True)
    assert live(lab, "admin", SimulatedPerson(0), speed=5).decision == "accept"
    assert live(lab, "admin", Playback(recording(0, 30))).reason == "liveness"
    with pytest.raises(NotPermittedError, match="live prompts"):
        lab.log_in("admin", 0)


def test_the_task_check_is_only_for_those_it_works_for_and_stops_wrong_imagery(lab, posix):
    class Contrary(SimulatedPerson):
        def prompt(self, ask):
            super().prompt({Ask.LEFT: Ask.RIGHT, Ask.RIGHT: Ask.LEFT}.get(ask, ask))

    with pytest.raises(InputError, match="cannot be decoded"):
        lab.own("admin").require(Safeguard.TASK, True)
    lab.enrol("member", 1, trials=60)
    lab.admin.set_policy("task-check", "on")
    assert lab.log_in("admin", 0).decision == "accept"
    assert live(lab, "member", SimulatedPerson(1), speed=8).decision == "accept"
    assert live(lab, "member", Contrary(1), speed=8).reason == "task_check"


def test_enrolling_afresh_keeps_the_task_check_while_it_still_works(lab):
    lab.enrol("member", 1, trials=60)
    lab.own("member").require(Safeguard.TASK, True)
    for trials, kept in ((60, True), (20, False)):
        lab.adding("member", 1, trials, afresh=True).save()
        assert lab.site.account("member").require_task is kept


def test_identification_names_users_not_strangers_and_logs_nobody_in(lab, graz):
    summaries = [
        enrol(lab.site, person, FileSource(graz(person, 1)))[0] for person in ("s2", "s3", "s4", "s7")
    ]
    assert not any(summary.look_alike for summary in summaries)
    known, stranger = (
        identify_wearer(lab.site, lab.proof("admin"), FileSource(graz(p, 2))) for p in ("s3", "s6")
    )
    assert (known.user, known.candidates[0].user, stranger.user) == ("s3", "s3", None)
    assert lab.site.account("s3").last_login_at is None
    twin = enrol(lab.site, "s3 again", FileSource(graz("s3", 2)))[0]
    assert (twin.look_alike, twin.look_alike_name) == (True, None)
    assert [(entry.subject, entry.detail) for entry in lab.admin.accounts().look_alikes] == [
        ("s3 again", "s3")
    ]


def held():
    return sum(isinstance(thing, Template | Features) for thing in gc.get_objects())


def test_a_login_lets_go_of_templates_and_features_without_the_cycle_collector(lab):
    gc.collect()
    gc.disable()
    try:
        before = held()
        assert live(lab, "admin", SimulatedPerson(0)).decision == "accept"
        assert held() == before
        lab.admin.set_policy("method", "classic")
        assert live(lab, "admin", SimulatedPerson(3)).decision == "reject"
        assert held() == before
    finally:
        gc.enable()
