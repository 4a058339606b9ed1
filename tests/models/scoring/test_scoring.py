"""The learned scorer's plumbing on simulated people: bad electrodes, odd enrolments and held-out models."""

from dataclasses import replace

import numpy as np
import pytest

from acquisition.sources import FileSource
from controllers.flows.common.shipped import shipped_family
from db.packing import pack_features, unpack_features
from harness.data import ROOT
from harness.lab import enrol, recording
from models.eeg.features import extract
from models.eeg.montage import CENTRAL_MONTAGE
from models.eeg.quality import Fault, find_fault
from models.eeg.signal import Trial
from models.imagery.attempt import Attempt
from models.imagery.verifiers.calibrated import DefaultVerifier
from models.imagery.verifiers.published import ClassicVerifier
from models.scoring.comparer import MOST_TIGHTENING, Comparer
from models.scoring.electrodes import MARGIN_A_CHANNEL
from models.scoring.family import ModelFamily
from models.scoring.learning import Origin
from models.scoring.levels import Level
from models.scoring.model import MOST_DAYS
from models.scoring.oddity import Oddity, find_oddity
from models.scoring.screening import screen
from models.scoring.signature import signatures_of
from models.scoring.template import Session, Template
from models.scoring.verdict import Decision


def screened(person, trials=8, channels=8, off=(), mixing=None):
    signal = recording(person, trials, channels=tuple(map(str, range(channels))))
    signal.samples[list(off)] = 0
    samples = signal.samples if mixing is None else mixing @ signal.samples
    return tuple(screen(trial) for trial in replace(signal, samples=samples).trials())


def template(person, **options):
    return Template((), (Session("day", screened(person, 20, **options)),))


def verifier(enrolled, others=()):
    return DefaultVerifier(Comparer(shipped_family().model()), enrolled, others)


def decision(judge, trials):
    return Attempt(judge, judge.boundary(Level.INTERMEDIATE)).run(trials).decision


@pytest.mark.parametrize("channels", [3, 4, 5, 8, 16])
def test_any_montage_is_served(channels):
    judge = verifier(template(1, channels=channels))
    assert [decision(judge, screened(person, channels=channels)) for person in (1, 2)] == ["accept", "reject"]


def test_the_model_is_small_and_holds_no_pickle():
    path = ROOT / "app" / "data" / "scorer.npz"
    assert path.stat().st_size <= 2_000_000
    assert {array.dtype.kind for array in np.load(path, allow_pickle=False).values()} == {"f", "i", "u", "U"}


@pytest.mark.parametrize(
    ("channels", "off", "usable"), [(4, 1, False), (5, 2, True), (8, 2, True), (8, 3, False)]
)
def test_five_channels_may_have_two_bad(channels, off, usable):
    trials = screened(1, channels=channels, off=range(off))
    assert decision(verifier(template(1, channels=channels)), trials) == ("accept" if usable else "retry")


def test_a_pulled_electrode_costs_a_margin_unless_the_enrolment_lacked_it_too():
    whole = template(1)
    marked = tuple(
        replace(t, bad={0: Fault.FLAT}, lead_in=t.lead_in and replace(t.lead_in, bad={0: Fault.FLAT}))
        for t in whole.trials
    )
    lacking, trials = Template((), (Session("day", marked),)), screened(2, off=[0])
    assert lacking.missing_channels == {0}
    assert verifier(whole).score(trials, True) == pytest.approx(
        verifier(lacking).score(trials, True) - MARGIN_A_CHANNEL, abs=1e-4
    )


def test_electrodes_that_fail_in_turn_decide_nothing_and_classic_spares_none():
    trials = [screened(2, 2, off=[n])[1] for n in range(8)]
    assert decision(verifier(template(1)), trials) is Decision.RETRY
    assert decision(ClassicVerifier(template(1)), screened(1, 12, off=[0])) is Decision.RETRY


def test_a_file_is_railed_where_it_clips_and_not_by_its_offset():
    samples = recording(1).trials()[0].samples
    samples = samples - samples.mean(axis=1, keepdims=True)
    assert find_fault(Trial(samples - 450_000, 250, None)) is None
    assert find_fault(Trial(np.minimum(samples + 50_000, 50_000), 250, None)) is Fault.RAILED


def test_lead_ins_and_bad_channels_are_stored():
    trials = screened(1, off=[2])
    stored = unpack_features(pack_features(trials))
    assert [len(trial.windows) for trial in stored] == [1] + [2] * 7
    assert stored[3].bad == stored[3].lead_in.bad == {2: "flat"}
    assert (stored[3].lead_in.spectrum == trials[3].lead_in.spectrum).all()


@pytest.mark.parametrize(
    ("mixing", "oddity"),
    [
        (np.eye(3), None),
        (np.diag([1, 0.1, 1]), Oddity.LOPSIDED),
        (np.array([[1, 0, 0], [1, 0.01, 0], [0, 0, 1]]), Oddity.BRIDGED),
        (0.2 * np.eye(3), Oddity.SIZE),
    ],
)
def test_enrolments_unlike_eeg_are_named(mixing, oddity):
    assert (
        find_oddity([t for t in screened(1, channels=3, mixing=mixing) if not isinstance(t, Fault)]) is oddity
    )


def test_only_the_newest_enrolled_days_stand_for_the_owner_alone():
    comparer = Comparer(shipped_family().model())

    def days_of(*sessions):
        return comparer.template(Template((), sessions), frozenset()).days[0]

    enrolled = [Session(f"day {number}", screened(1)) for number in range(MOST_DAYS + 1)]
    each = np.array([days_of(session)[0] for session in enrolled])
    assert days_of(*enrolled) == pytest.approx(each[1:], abs=1e-4)
    taught = days_of(enrolled[0], Session("later", screened(2), Origin.LEARNED))
    assert taught == pytest.approx(each[[0] * MOST_DAYS], abs=1e-4)


def test_correlations_and_bursts_barely_follow_an_electrodes_gain():
    signal = recording(1).trials()
    plain, scaled = (
        signatures_of([[extract(replace(t, samples=t.samples * gains)) for t in signal]], range(3)).views
        for gains in (1, np.array([[2], [1], [0.5]]))
    )
    assert scaled["bursts"] == pytest.approx(plain["bursts"], abs=1e-4)
    assert scaled["correlation"] == pytest.approx(plain["correlation"], abs=0.1)
    assert np.abs(scaled["contrast"] - plain["contrast"]).max() > 0.3


def test_a_site_only_tightens_and_later_users_never_loosen():
    owner, others = template(1), [template(person) for person in range(3, 11)]
    for trials in (screened(1), screened(2)):
        scores = [verifier(owner, others[:size]).score(trials, True) for size in range(9)]
        assert (np.diff(scores) <= 1e-4).all()
        assert scores[-1] >= scores[0] - MOST_TIGHTENING - 1e-4


def test_one_person_has_one_voice_and_the_owner_none():
    owner, first, again, own, other = (template(person) for person in (1, 3, 3, 1, 4))
    comparer = Comparer(shipped_family().model())
    assert comparer.cohort(owner, [own, first, again, other]) == [first, other]


def test_a_replay_is_known_with_electrodes_pulled_or_in_its_lead_ins_alone(lab):
    enrol(lab.site, "eight", FileSource(recording(1, 20, channels=CENTRAL_MONTAGE)))
    used = recording(1, channels=CENTRAL_MONTAGE)
    assert lab.log_in("eight", used).decision == "accept"
    for off in ([0, 2], [1, 4]):
        pulled = replace(used, samples=used.samples.copy())
        pulled.samples[off] = 0
        assert lab.log_in("eight", pulled).reason == "replay"
    spliced = recording(1, channels=CENTRAL_MONTAGE)
    lead_in = np.arange(spliced.samples.shape[1]) % 1000 // 250 % 3 == 0
    spliced.samples[:, lead_in] = used.samples[:, lead_in]
    assert lab.log_in("eight", spliced).reason == "replay"


@pytest.mark.parametrize(("trials", "days", "margin"), [(8, 1, 0), (20, 4, 0), (80, 1, 0.5), (80, 2, 0.5)])
def test_a_template_longer_than_80_s_a_day_pays_for_its_length(trials, days, margin):
    def screened(count, seed):
        return tuple(map(screen, recording(0, count, seed).trials()))

    model, probe = shipped_family().model(), screened(8, 99)
    enrolled = Template((), tuple(Session(str(day), screened(trials, day)) for day in range(days)))
    blind, knowing = (
        Comparer(replace(model, length_slope=slope)).score_probes(enrolled, (probe,))[0] for slope in (0, 1)
    )
    assert blind - knowing == pytest.approx(margin, abs=0.02)


def test_a_model_from_before_the_length_was_fitted_gets_about_the_shipped_slope():
    shipped = shipped_family()
    older = ModelFamily({name: array for name, array in shipped.arrays.items() if name != "length-slope"})
    assert older.model().length_slope == pytest.approx(shipped.model().length_slope, abs=0.01)
