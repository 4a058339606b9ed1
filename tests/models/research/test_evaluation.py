"""The accuracy targets on real recordings, and the honesty of the protocol behind them."""

import json
from dataclasses import replace

import numpy as np
import pytest

from controllers.flows.common.shipped import shipped_covariances, shipped_family
from controllers.workstation.workstation import Workstation
from harness.experiments import odd_enrolments
from harness.experiments import people as real
from harness.experiments.people import ALL_EIGHT
from harness.experiments.takeover import after_a_lucky_accept
from harness.lab import recording
from models.accounts.account import SiteSize
from models.accounts.policy import Method
from models.accounts.tradeoffs import situation
from models.eeg.features import extract
from models.eeg.quality import Fault
from models.eeg.signal import Trial
from models.research.band_search import search_bands
from models.research.covariance_fit import fit_covariances
from models.research.evaluation.extras import measure_identification, measure_task_check
from models.research.evaluation.logins import Logins, ScoredAttempt
from models.research.evaluation.people import Person, ScreenedSession
from models.research.evaluation.protocols import Experiment, Options, Protocol, subject_of
from models.research.evaluation.rates import Scores
from models.research.evaluation.results import measure_method
from models.scoring.boundaries import HeadsetKind
from models.scoring.levels import Level
from models.scoring.verdict import Decision, Reason, Verdict

LEAVE_ONE_OUT = Protocol.LEAVE_ONE_OUT


@pytest.fixture(scope="module")
def people(data):
    return real.people


def measure(people, **options):
    experiment = Experiment(people, Options(**options), shipped_family())
    result = measure_method(experiment, experiment.options.method, lambda fraction: None)
    return result, result.levels[Level.INTERMEDIATE], experiment


def assert_shown_in_the_window(result, site_size, days):
    shipped = Workstation().trade_offs.table[situation(result.method, site_size, days)]
    for level in Level:
        visit, on_gel = result.levels[level].visit, shipped[level][:2]
        assert on_gel == pytest.approx([visit.far, visit.frr], abs=0.004)


def test_two_days_enrolled(people):
    result, rates, experiment = measure(people("graz2b"), protocol=LEAVE_ONE_OUT, refit_prior=True)
    # The targets of EER 3.5% and FRR 10% are missed; see docs/accuracy.md.
    assert result.eer <= 0.05
    assert rates.far <= 0.01
    assert rates.frr <= 0.16
    assert rates.mean_trials <= 6
    assert max(rates.visit.far, rates.visit.far_any_account / 2) <= 0.01
    assert rates.visit.frr <= 0.08
    assert rates.genuine_attempts == sum(
        len(s.trials) // 8 for person in experiment.people for s in person.sessions
    )
    assert rates.impostor_attempts == 8 * rates.genuine_attempts
    assert measure_identification(experiment, shipped_covariances()).rank1 >= 0.92
    assert_shown_in_the_window(result, SiteSize.GOOD, 2)


def test_one_day_enrolled(people):
    result, rates, _ = measure(people("graz2b"), refit_prior=True)
    assert result.eer <= 0.06
    assert rates.far <= 0.02
    assert_shown_in_the_window(result, SiteSize.GOOD, 1)


def test_the_only_user_of_a_site(people):
    result, rates, experiment = measure(
        people("graz2b"), protocol=LEAVE_ONE_OUT, refit_prior=True, site_size=1
    )
    assert measure_identification(experiment, shipped_covariances()).rank1 is None
    assert rates.far <= 0.02
    assert rates.frr <= 0.2
    assert_shown_in_the_window(result, SiteSize.ALONE, 2)


def test_a_cyton_on_other_days(people):
    result, rates, experiment = measure(
        people("cyton-days", ALL_EIGHT), protocol=LEAVE_ONE_OUT, refit_prior=True
    )
    assert (len(experiment.people), len(experiment.owners)) == (8, 5)
    assert "only impostors: d05, d06, d07" in experiment.notes[-1]
    # The target of EER 17% is missed; see docs/accuracy.md.
    assert result.eer <= 0.21
    assert rates.far <= 0.01
    assert result.levels[Level.REDUCED].far <= 0.065
    assert max(rates.visit.far, rates.visit.far_any_account / 3) <= 0.01
    assert rates.visit.frr < rates.frr - 0.05
    three = measure(people("cyton-days"), protocol=LEAVE_ONE_OUT, refit_prior=True)[1]
    shown = Workstation().trade_offs.at(Method.CALIBRATED, SiteSize.GOOD, 2)[Level.INTERMEDIATE]
    assert three.far <= 0.02
    assert shown.frr_range[1] == pytest.approx(three.visit.frr, abs=0.01)


@pytest.mark.parametrize("channels", [None, ALL_EIGHT])
@pytest.mark.parametrize("site_size", [1, 5, None])
def test_each_level_keeps_its_promise_on_new_people(people, channels, site_size):
    result, rates, _ = measure(people("physionet", channels), refit_prior=True, site_size=site_size)
    assert all(
        result.levels[level].far <= most for level, most in zip(Level, (0.05, 0.01, 0.001), strict=True)
    )
    assert rates.frr <= 0.11
    assert rates.mean_seconds <= 13


@pytest.mark.parametrize(
    ("unseen", "site_size", "far", "frr"),
    # A Muse that is known as one gets the margin that its own lab's strangers need, and owners pay for that.
    [(False, 1, 0.001, 0.55), (True, 1, 0.05, 0.4), (True, 5, 0.02, 0.4)],
)
def test_strangers_stay_out_on_a_muse_whether_or_not_the_model_met_one(people, unseen, site_size, far, frr):
    rates = measure(people("muse-class"), refit_prior=True, unseen_headset=unseen, site_size=site_size)[1]
    assert rates.far <= far
    assert rates.frr <= frr


def test_boundaries_carry_over_to_other_headsets(people):
    rest = measure(people("rest10"), refit_prior=True)[1]
    assert rest.far <= 0.03
    assert rest.frr <= 0.35
    assert measure(people("cyton4"), refit_prior=True)[1].far <= 0.03


def test_another_cyton_lab_with_its_hum(people):
    result, rates, _ = measure(people("cyton-summer"), protocol=LEAVE_ONE_OUT, refit_prior=True)
    assert result.eer <= 0.26
    assert rates.far <= 0.015
    assert rates.retry_rate <= 0.1


@pytest.mark.parametrize("kind", odd_enrolments.KINDS)
def test_odd_enrolments_neither_loosen_nor_lock_out(data, kind):
    odd, plain = odd_enrolments.odd_templates(*odd_enrolments.KINDS[kind]), odd_enrolments.rates_with(list)
    after, before = (odd_enrolments.rates_with(join) for join in (lambda site: site + odd, odd.__add__))
    assert after.far <= plain.far
    assert before.far <= 0.015
    assert max(after.frr, before.frr) <= plain.frr + 0.05


def test_thresholds_carry_over_to_a_cyton_that_the_design_never_saw(people):
    weeks = people("cyton-weeks", "Fz,C3,Cz,C4,Pz,PO7,PO8")
    result, rates, experiment = measure(weeks, protocol=LEAVE_ONE_OUT, board_kind=HeadsetKind.DRY)
    assert experiment.met == 0
    assert len(experiment.owners) == 3
    # The level's aim is 1%, and three owners cannot show that finely. Rejecting everyone must not pass.
    assert rates.far <= 0.02
    assert rates.frr <= 0.35
    assert result.eer <= 0.1
    assert max(rates.visit.far, rates.visit.far_any_account / 2) <= 0.01
    assert rates.visit.frr < 0.2


def test_the_model_never_met_cyton_weeks(people):
    family = shipped_family()
    assert "cyton-weeks" not in family.sets
    assert len(family.sets) == 13
    assert [family.group_of(person.hashes) for person in people("cyton-weeks")] == [None] * 4
    known = [person.name for person in people("cyton-days") if family.group_of(person.hashes) is not None]
    assert known == list(family.sets["cyton-days"])
    assert len(known) == 7


def test_the_classic_rule_reproduces(people):
    result = measure(people("graz2b"), method=Method.CLASSIC, protocol=LEAVE_ONE_OUT, enroll_trials=0)[0]
    assert result.pairs.tsr == pytest.approx(0.91, abs=0.03)
    assert result.pairs.frr > 0.3
    assert 0.5 < result.normality < 1


@pytest.mark.parametrize(
    "options", [{"method": Method.BAYES}, {"method": Method.CLASSIC, "katz": True, "personal_bands": True}]
)
def test_the_other_methods_beat_chance(people, options):
    assert measure(people("graz2b")[:5], enroll_sessions=2, enroll_trials=0, **options)[0].eer < 0.35


def test_imagery_is_decoded(people):
    task = measure_task_check(
        Experiment(people("graz2b"), Options(enroll_sessions=2, enroll_trials=0), shipped_family())
    )
    assert task.accuracy >= 0.72
    assert task.replays_stopped > 0.7 > 0.3 > task.honest_logins_lost


def test_the_shipped_covariances_are_what_their_command_builds(people):
    rebuilt = fit_covariances([subject_of(person) for person in people("graz2b")]).as_json()
    for name, values in shipped_covariances().as_json().items():
        assert np.array(values) == pytest.approx(np.array(rebuilt[name]), abs=1e-4)


def test_refreshing_helps_owners_and_a_lucky_accept_takes_nothing_over(people):
    plain, refreshed = (
        measure(people("graz2b"), update_templates=on, refit_prior=True)[1] for on in (False, True)
    )
    assert refreshed.frr < plain.frr
    takeover = after_a_lucky_accept(Experiment(people("graz2b"), Options(), shipped_family()))
    assert takeover["impostors whom the rule itself would learn from"] == 0
    assert takeover["impostors accepted afterwards"] < 0.05
    assert takeover["owners accepted afterwards"] > 0.65


def simulated(count, sessions=2):
    def session(person, day):
        return ScreenedSession.of(str(day), recording(person, 24).trials())

    return [
        Person(f"p{person}", tuple(session(person, day) for day in range(sessions)))
        for person in range(count)
    ]


def test_people_whom_the_model_saw_are_judged_by_one_that_did_not(people):
    renamed = [replace(person, name="new") for person in people("graz2b")]
    family = shipped_family()
    experiment = Experiment(renamed, Options(), shipped_family())
    groups = frozenset(family.group_of(person.hashes) for person in renamed[:2])
    assert len(groups) == 2
    assert experiment.comparer_without(0, 1)._model is family.model(groups)
    judges = Logins(experiment, Method.CALIBRATED).verifier(
        experiment.folds[0], experiment.folds[0].templates[0], 0, 1
    )
    assert judges._comparer._model is family.model(groups) is not family.model()
    assert Experiment(renamed, Options(refit_prior=False), shipped_family()).flattered
    assert not experiment.flattered


def test_an_unusable_session_is_skipped_and_not_its_person():
    first, second = simulated(2, 3)
    spoiled = Person("a", (ScreenedSession("bad", (Fault.FLAT,) * 9, {}), *first.sessions[1:]))
    experiment = Experiment([spoiled, second], Options(), shipped_family())
    assert experiment.owners == [0, 1]
    assert experiment.notes == [
        "a/bad cannot be enrolled, but counts where it is tested: 0 usable trials where 8 are needed, 9 flat."
    ]


def test_nothing_under_test_is_enrolled_or_among_the_users():
    experiment = Experiment(
        simulated(5, 3),
        Options(protocol=LEAVE_ONE_OUT, refit_prior=True, site_size=3),
        shipped_family(),
    )
    for fold in experiment.folds:
        for template, (tested,) in zip(fold.templates, fold.tests, strict=True):
            assert [len(session.trials) for session in template.sessions] == [20, 20]
            assert not set(template.trials) & set(tested.trials)
    assert experiment.site_without(0, 4) == [1, 2]


def test_a_genuine_retry_counts_as_a_false_rejection():
    first, second = simulated(2)
    spoiled = ScreenedSession("1", (Fault.FLAT,) * 8 + first.sessions[1].trials[:8], {})
    experiment = Experiment([Person("a", (first.sessions[0], spoiled)), second], Options(), shipped_family())
    rates = Scores(Logins(experiment, Method.CALIBRATED).run(), ["a", "b"]).at(Level.REDUCED)
    assert (rates.genuine_attempts, rates.frr, rates.retry_rate) == (5, 0.2, 0.2)
    assert (rates.worst_frr.name, rates.worst_frr.rate) == ("a", 0.5)


def test_rates_of_known_scores():
    def outcome(owner, wearer, score):
        verdict = Verdict(Decision.ACCEPT if score > 8.5 else Decision.REJECT, Reason.MATCH)
        return ScoredAttempt(owner, wearer, score, dict.fromkeys(Level, verdict))

    genuine = [outcome(n % 2, n % 2, 6 + n) for n in range(10)]
    scores = Scores(genuine + [outcome(n % 2, 1 - n % 2, n + 0.25) for n in range(10)], ["a", "b"])
    rates = scores.at(Level.MAXIMUM)
    assert (scores.eer(), rates.far, rates.frr, rates.tsr) == pytest.approx((0.2, 0.1, 0.3, 0.8))
    assert rates.frr_interval == pytest.approx((0.2, 0.4))
    assert json.dumps(rates.acceptance) == "[[0.6, 0.0], [0.2, 0.8]]"


def test_a_strangers_visit_has_one_try_at_the_level_and_two_strict_ones():
    def visit(owner, wearer, run, passes=()):
        verdicts = {
            (level, strict): [
                Verdict(Decision.ACCEPT if strict in passes else Decision.REJECT, Reason.MATCH, 40, 0)
            ]
            for level in Level
            for strict in (False, True)
        }
        first = dict.fromkeys(Level, Verdict(Decision.REJECT, Reason.NO_MATCH, 8, 0))
        return ScoredAttempt(owner, wearer, 0, first, "day", range(40 * run, 40 * run + 8), verdicts)

    def rates(passes):
        """Of 4 accounts and 5 runs, only one run on one account passes."""
        tried = [
            visit(owner, 4, run, passes if owner == run == 0 else ())
            for owner in range(4)
            for run in range(5)
        ]
        return (
            Scores([visit(0, 0, 0, [False]), visit(1, 1, 0), *tried], list("abcde")).at(Level.REDUCED).visit
        )

    narrowly, clearly = rates([False]), rates([False, True])
    assert (narrowly.far, narrowly.far_any_account, narrowly.frr) == (1 / 20, 1 / 20, 0.5)
    assert (clearly.far, clearly.far_any_account, clearly.mean_seconds) == (3 / 20, 3 / 20, 160)


def test_identification_keeps_the_margin_of_an_unmeasured_headset(people):
    experiment = Experiment(
        people("muse-class")[:12], Options(unseen_headset=True, site_size=3), shipped_family()
    )
    assert measure_identification(experiment, shipped_covariances()).strangers_unknown >= 0.9


def test_the_band_search_finds_the_band_in_which_people_differ():
    noise, tone = np.random.default_rng(0), np.sin(2 * np.pi * 27 * np.arange(500) / 250)
    trials = {
        n: [extract(Trial(noise.normal(0, 5, (3, 500)) + n * tone, 250, None)) for _ in range(60)]
        for n in (0, 1)
    }
    found = search_bands(trials)
    assert abs(max(found.votes, key=found.votes.get) - 27) <= 1
    assert any(low <= 27 <= high for low, high in found.general)
    assert any(low <= 27 <= high for low, high in found.personal[1])
