"""A site's users are each other's impostors."""

import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acquisition.boards import Board
from acquisition.files import read_recording
from acquisition.sources import FileSource
from controllers.flows.admin.overview import site_estimate
from controllers.flows.common.shipped import shipped_family
from controllers.flows.enrolment.identification import identify_wearer
from harness.experiments.people import ALL_EIGHT, people
from harness.lab import enrol, log_in
from harness.unseen import with_model
from harness.writers import data_set
from models.accounts.site_rates import estimate_site
from models.eeg.montage import DEFAULT_MONTAGE, PAD_MONTAGE
from models.scoring.boundaries import (
    DRY_MARGIN,
    UNMEASURED_MARGIN,
    HeadsetKind,
    boundary_for,
    site_excess,
    tightening_from,
)
from models.scoring.comparer import Comparer
from models.scoring.levels import Level
from models.scoring.template import Template
from views.levels import site_warnings

USUAL = boundary_for(Level.INTERMEDIATE.target_far) + DRY_MARGIN


@pytest.fixture
def cyton_margin(monkeypatch):
    """The people are a Muse's, whose wider margin would hide the site's own share."""
    monkeypatch.setattr("models.scoring.boundaries.MUSE_MARGIN", DRY_MARGIN)


def three_real_people(lab, data, first):
    """The first one's boundary after each enrolment, and the site's estimate, by a model that saw no Muse."""
    site, boundaries = with_model(lab.site, "headset-muse"), []
    folders = sorted(folder for folder in (data / "muse-class").iterdir() if folder.name >= first)
    for number, person in enumerate(folders[:3]):
        enrolled = read_recording(min(person.iterdir()))
        enrol(site, person.name, FileSource(enrolled))
        stranger = FileSource(read_recording(min(folders[3 + number].iterdir())))
        boundaries.append(log_in(site, folders[0].name, stranger).verdict.boundary)
        lab.admin.unlock(folders[0].name)
    return boundaries, site_estimate(site, enrolled.channels)


# These show the rule at work and give no rate: each three are picked for how they score at each other.
def test_three_real_people_who_score_high_at_each_other_tighten_the_boundary(lab, data, cyton_margin):
    boundaries, estimate = three_real_people(lab, data, "c0204")
    assert boundaries[:2] == pytest.approx([USUAL] * 2)
    assert boundaries[2] > USUAL + 0.3
    far = estimate.levels[Level.INTERMEDIATE]
    assert (estimate.users, estimate.alike) == (3, 0)
    assert far.attempts >= 6
    assert far.interval[1] > 0.3


def test_three_real_people_who_are_told_apart_keep_the_usual_boundary(lab, data, cyton_margin):
    boundaries, estimate = three_real_people(lab, data, "c1203")
    assert boundaries == pytest.approx([USUAL] * 3)
    assert estimate.users == 3
    assert not site_warnings(estimate)


def test_a_stranger_who_passes_for_a_second_account_is_left_out_with_a_warning(lab, data):
    _, estimate = three_real_people(lab, data, "c0101")
    assert (estimate.users, estimate.alike) == (2, 1)
    assert "too closely: 1." in site_warnings(estimate)


def test_users_beyond_a_full_cohort_are_not_called_alike(data):
    templates = [Template((), (one.sessions[0].enrolled(20),)) for one in people("physionet", ALL_EIGHT)[:17]]
    comparer = Comparer(shipped_family().model())
    estimate = estimate_site(comparer, templates[0].channels, templates, HeadsetKind.GEL)
    assert (estimate.users, estimate.alike) == (13, 0)


def cross_scores(users, mean, seed=0):
    return list(np.random.default_rng(seed).normal(mean, 1, (users - 1, 8)))


@given(st.integers(3, 12), st.floats(-5, 5), st.integers(0, 99))
def test_a_further_user_never_loosens_it(users, mean, seed):
    scores = cross_scores(users, mean, seed)
    assert site_excess(scores) >= site_excess(scores[:-1]) >= 0


def test_an_unmeasured_headset_has_its_margin_until_the_site_knows_better():
    assert [tightening_from(cross_scores(users, -3), HeadsetKind.UNMEASURED) for users in (1, 4, 5)] == [
        UNMEASURED_MARGIN,
        UNMEASURED_MARGIN,
        DRY_MARGIN,
    ]
    assert tightening_from(cross_scores(12, 3)) == pytest.approx(3, abs=0.8)


@pytest.mark.parametrize(
    ("channels", "board", "headset_kind"),
    [
        (DEFAULT_MONTAGE, None, HeadsetKind.GEL),
        (DEFAULT_MONTAGE, Board.CYTON, HeadsetKind.DRY),
        (DEFAULT_MONTAGE, Board.LSL, HeadsetKind.UNMEASURED),
        (PAD_MONTAGE, Board.CYTON, HeadsetKind.DRY),
        (PAD_MONTAGE, Board.UNICORN, HeadsetKind.UNMEASURED),
        (PAD_MONTAGE, None, HeadsetKind.UNMEASURED),
        (("Fp1", "Fp2", "C3"), Board.CYTON, HeadsetKind.UNMEASURED),
    ],
)
def test_a_headset_is_known_by_its_board_and_its_electrodes(channels, board, headset_kind):
    assert (
        shipped_family().headset_kind(channels, board=board.headset_kind if board else HeadsetKind.GEL)
        is headset_kind
    )


def test_trained_people_are_known_by_their_files_and_not_by_their_folders(eegauth, data, tmp_path):
    for theirs, ours in (("s1", "a"), ("s2", "b")):
        shutil.copytree(data / "graz2b" / theirs, tmp_path / "copies" / ours)
    data_set(tmp_path / "others", {"s1": 1, "s2": 2}, 10)
    assert "That flatters the figures" in " ".join(
        eegauth("evaluate", tmp_path / "copies", "--no-refit-prior").err.split()
    )
    assert "flatters" not in eegauth("evaluate", tmp_path / "others", "--no-refit-prior").err


def test_identify_holds_an_unmeasured_headset_to_its_margin(lab, data):
    site, folders = with_model(lab.site, "headset-muse"), sorted((data / "muse-class").iterdir())
    for person in folders[:3]:
        enrol(site, person.name, FileSource(read_recording(min(person.iterdir()))))

    def named(board):
        """The scores of the strangers who are given a name."""
        for person in folders[3:23]:
            (source := FileSource(read_recording(min(person.iterdir())))).headset_kind = board
            if (found := identify_wearer(site, lab.proof("admin"), source)).user:
                yield found.candidates[0].score

    of_a_login = boundary_for(Level.INTERMEDIATE.target_far) + UNMEASURED_MARGIN
    assert min(named(HeadsetKind.GEL)) < of_a_login <= min(named(HeadsetKind.UNMEASURED))
