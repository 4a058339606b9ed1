"""A site's users are each other's impostors."""

import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acquisition.boards import Board
from acquisition.files import read_recording
from acquisition.sources import FileSource
from app.figures import SHIPPED_PRIOR_NOTE
from app.shipped import shipped_library
from controllers.flows.login import log_in
from controllers.flows.site_estimate import site_estimate
from models.montage import DEFAULT_MONTAGE, PAD_MONTAGE
from models.policy import Level
from models.scoring.boundaries import (
    DRY_MARGIN,
    UNMEASURED_MARGIN,
    Gear,
    boundary_for,
    site_excess,
    tightening_from,
)
from tests.support.lab import enrol, recording
from tests.support.unseen import with_model
from tests.support.writers import save


def test_three_real_people_on_a_headset_that_the_model_never_met_tighten_the_boundary(lab, data):
    site, boundaries = with_model(lab.site, "headset-muse"), []
    people = sorted((data / "muse-class").iterdir())
    for number, person in enumerate(people[:3]):
        enrolled = read_recording(min(person.iterdir()))
        enrol(site, person.name, FileSource(enrolled))
        stranger = FileSource(read_recording(min(people[3 + number].iterdir())))
        boundaries.append(log_in(site, people[0].name, stranger).verdict.boundary)
    usual = boundary_for(Level.INTERMEDIATE.target_far) + DRY_MARGIN
    assert boundaries[:2] == pytest.approx([usual] * 2) and boundaries[2] > usual + 0.3
    estimate = site_estimate(site, enrolled.channels)
    far = estimate.levels[Level.INTERMEDIATE]
    assert estimate.users == 3 and far.attempts >= 6 and far.interval[1] > 0.3


def cross_scores(users, mean, seed=0):
    return list(np.random.default_rng(seed).normal(mean, 1, (users - 1, 8)))


@given(st.integers(3, 12), st.floats(-5, 5), st.integers(0, 99))
def test_a_further_user_never_loosens_it(users, mean, seed):
    scores = cross_scores(users, mean, seed)
    assert site_excess(scores) >= site_excess(scores[:-1]) >= 0


def test_an_unmeasured_headset_has_its_margin_until_the_site_knows_better():
    assert [tightening_from(cross_scores(users, -3), Gear.UNMEASURED) for users in (1, 4, 5)] == [
        UNMEASURED_MARGIN,
        UNMEASURED_MARGIN,
        DRY_MARGIN,
    ]
    assert tightening_from(cross_scores(12, 3)) == pytest.approx(3, abs=0.8)


@pytest.mark.parametrize(
    ("channels", "board", "gear"),
    [
        (DEFAULT_MONTAGE, None, Gear.GEL),
        (DEFAULT_MONTAGE, Board.CYTON, Gear.DRY),
        (DEFAULT_MONTAGE, Board.LSL, Gear.UNMEASURED),
        (PAD_MONTAGE, Board.CYTON, Gear.DRY),
        (PAD_MONTAGE, Board.UNICORN, Gear.UNMEASURED),
        (PAD_MONTAGE, None, Gear.UNMEASURED),
        (("Fp1", "Fp2", "C3"), Board.CYTON, Gear.UNMEASURED),
    ],
)
def test_a_headset_is_known_by_its_board_and_its_electrodes(channels, board, gear):
    assert shipped_library().gear(channels, board=board.gear if board else Gear.GEL) is gear


def test_trained_people_are_known_by_their_files_and_not_by_their_folders(eegauth, data, tmp_path):
    for theirs, ours in (("s1", "a"), ("s2", "b")):
        shutil.copytree(data / "graz2b" / theirs, tmp_path / "copies" / ours)
        (tmp_path / "others" / theirs).mkdir(parents=True)
        for day in (1, 2):
            save(recording(int(theirs[1]), 10), tmp_path / "others" / theirs / f"day{day}.mat")
    assert SHIPPED_PRIOR_NOTE in " ".join(eegauth("evaluate", tmp_path / "copies").err.split())
    assert "--refit-prior" not in eegauth("evaluate", tmp_path / "others").err
