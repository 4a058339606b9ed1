import re
import unicodedata
from contextlib import nullcontext
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from harness.data import ROOT
from models.accounts.account import clean_name, fold_name
from models.accounts.policy import LONGEST_WAIT_SECONDS, SitePolicy, wait_after
from models.eeg.montage import electrode_name, parse_montage
from models.eeg.signal import Hand
from models.errors import InputError
from models.imagery.attempt import cue_order
from models.scoring.levels import Level


def test_the_wait_starts_at_the_fifth_failure_and_doubles():
    assert [wait_after(failures) for failures in range(9)] == [0, 0, 0, 0, 0, 30, 60, 120, 240]


@given(st.integers(0, 10**6))
def test_the_wait_never_shrinks_and_is_bounded(failures):
    assert wait_after(failures) <= wait_after(failures + 1) <= LONGEST_WAIT_SECONDS


@given(st.sampled_from(Level), st.sampled_from(Level))
def test_a_floor_gives_the_stricter_level(level, floor):
    assert level.at_least(floor).target_far == min(level.target_far, floor.target_far)


@given(
    st.sampled_from(list(SitePolicy().as_text())),
    st.text() | st.sampled_from(["on", "OFF", "7", "classic", "maximum"]),
)
def test_a_setting_is_refused_or_survives_being_written_down(key, value):
    try:
        policy = SitePolicy().setting(key, value)
    except InputError as error:
        assert key in str(error)
    else:
        assert SitePolicy().setting(key, policy.as_text()[key]) == policy


@given(
    st.text(st.characters(categories=["L", "M", "N"]), min_size=1, max_size=20),
    st.sampled_from(["NFC", "NFD", "NFKC", "NFKD"]),
)
def test_unicode_forms_of_a_name_are_one_name(name, form):
    assert fold_name(unicodedata.normalize(form, name)) == fold_name(name)


@pytest.mark.parametrize("name", ["", "  ", "a\nb", "a\x1b[31m", "a\u202eb", "\u200d", "x" * 65, "\udc80"])
def test_empty_long_and_invisible_names_are_refused(name):
    with pytest.raises(InputError):
        clean_name(name)


def test_cues_are_balanced_at_every_stop_and_vary():
    orders = {tuple(cue_order(8, Random(seed))) for seed in range(500)}
    assert len(orders) == 36
    assert all(order[:4].count(Hand.LEFT) == 2 and order.count(Hand.LEFT) == 4 for order in orders)


@pytest.mark.parametrize("label", ["C3..", "EEG C3-Ref", "c3", "EEG:C3", " C3-A2 "])
def test_labels_are_reduced_to_the_electrode(label):
    assert electrode_name(label) == "C3"


def test_a_montage_names_inputs_by_place_or_number():
    assert parse_montage("c3,-,,C4") == parse_montage("1=C3, 4=c4") == {0: "C3", 3: "C4"}
    for wrong in ("C3,C3", "0=C3", "x=C3", "1=C3,1=C4", "2="):
        with pytest.raises(InputError):
            parse_montage(wrong)


def test_the_defaults_are_the_manuals():
    rows = re.findall(
        r"^\| (`.+?`) \| `(.+?)` \|", (ROOT / "docs" / "site.md").read_text("utf-8"), re.MULTILINE
    )
    assert SitePolicy().as_text() == {
        key.strip("`"): default for keys, default in rows for key in keys.split(", ")
    }


@pytest.mark.parametrize(
    ("key", "value", "kept"),
    [
        *(("guard", word, "on") for word in ("on", "TRUE", "yes")),
        *(("worn-time", word, "off") for word in ("off", "false", "No")),
        *(("idle-minutes", minutes, minutes) for minutes in ("1", "240")),
        *(("idle-minutes", minutes, None) for minutes in ("0", "241", "1.5")),
        ("lowest-level", "Maximum", "maximum"),
        ("method", "classic", "classic"),
        ("method", "bayes", None),
    ],
)
def test_what_a_setting_takes(key, value, kept):
    with nullcontext() if kept else pytest.raises(InputError):
        assert SitePolicy().setting(key, value).as_text()[key] == kept
