"""What a file says of its own signal is heeded, and nothing ambiguous is guessed. The right readings are
those of awkward/EXPECTED.md.
"""

import re
import shutil
from dataclasses import replace

import mne
import numpy as np
import pytest

import eegauth as library
from acquisition.files import ReadOptions, Unit, read_recording
from controllers.flows.research.inspection import describe
from harness.lab import recording
from harness.writers import notes, table_text
from models.eeg.montage import PAD_MONTAGE, choose_channels
from models.errors import EegAuthError, InputError

BIDS, CENTRAL = "/sub-01/eeg/sub-01_task-mi_eeg.edf", ["C3", "Cz", "C4"]
EIGHT = [f"Channel {number}" for number in range(1, 9)]
# File: some of what `inspect` says, and words among its notes.
EXPECTED = {
    "gui_ganglion_third_lost.txt": ({"sampling_rate": 200, "usable_trials": 0}, "34.4% of its time"),
    "gui_ganglion_pause.txt": ({"samples": 1900, "usable_trials": 3}, "1 gaps"),
    "gui_cyton_pause_understated.txt": ({"samples": 1400, "usable_trials": 1}, "82.3% of its time"),
    "edf_plus_d_gap.edf": ({"samples": 8500, "trials": {"left": 3, "right": 3}}, "1 gaps"),
    "bad_channel_raw.fif": ({"used_channels": ["C3", "C4", "Pz"]}, "bad: Cz"),
    "bad_span_raw.fif": ({"usable_trials": 8}, "as bad"),
    "overlapping-epo.fif": ({"seconds": 4}, "overlap"),
    f"bids_renamed{BIDS}": ({"channels": CENTRAL}, "channels.tsv"),
    f"bids_quoted{BIDS}": ({"channels": ["F4", "P3", "P4"]}, "bad: F3"),
    "brainflow_2020_cyton.csv": ({"sampling_rate": 250, "channels": EIGHT, "samples": 760}, ""),
    "untyped_channels-epo.fif": ({"channels": CENTRAL, "usable_trials": 10}, "misc"),
    "gui_movement_called_heart.txt": ({"used_channels": EIGHT}, ""),
}


@pytest.fixture
def awkward(data):
    return data / "awkward"


@pytest.mark.parametrize("name", EXPECTED)
def test_the_shared_samples(awkward, name):
    facts, (wanted, words) = describe(read := read_recording(awkward / name)), EXPECTED[name]
    assert {key: list(facts[key]) if "channels" in key else facts[key] for key in wanted} == wanted
    assert words in notes(read)


def test_cues_after_a_gap_stay_with_their_own_signal(awkward):
    cues = read_recording(awkward / "edf_plus_d_gap.edf").cues
    assert [(cue.onset, cue.hand) for cue in cues] == [
        *zip((1, 6, 13, 18, 23, 28), ["left", "right"] * 3, strict=True)
    ]


def test_counts_are_asked_about_and_then_read(awkward):
    with pytest.raises(InputError, match="--unit counts"):
        read_recording(awkward / "cyton_counts.csv")
    raw, counted = (
        read_recording(awkward / "cyton_counts.csv", ReadOptions(unit=unit)).samples
        for unit in (Unit.MICROVOLT, Unit.COUNT)
    )
    assert counted == pytest.approx(0.02235 * raw, rel=1e-3)


@pytest.mark.parametrize("rate", [None, 256])
def test_summaries_are_refused_whatever_rate_is_claimed(awkward, rate):
    with pytest.raises(InputError, match="summaries"):
        read_recording(awkward / "mindmonitor_clock_cut_to_minutes.csv", ReadOptions(rate))


def test_overlapping_epochs_are_too_little_to_enrol(awkward):
    with pytest.raises(EegAuthError, match="8"):
        library.enrol(awkward / "overlapping-epo.fif")


def test_labels_may_hold_commas(awkward):
    read = library.read(awkward / "labels_with_commas.edf", cues={"mi,2,0": "left", "mi,2,1": "right"})
    assert sorted(cue.hand for cue in read.cues) == ["left", "left", "right", "right"]


def test_a_session_with_every_epoch_dropped_is_named_and_the_rest_is_measured():
    people = {f"p{n}": [library.simulate(n, day, 8).to_mne() for day in range(3)] for n in range(2)}
    emptied = mne.Epochs(
        people["p0"][2], tmin=0, tmax=3, baseline=None, reject={"eeg": 1e-7}, verbose="error"
    )
    with pytest.raises(InputError, match="dropped every epoch"):
        library.read(emptied.copy())
    people["p0"][2] = emptied
    result = library.evaluate(people)
    assert result.people == 2
    assert re.search("p0/.* is skipped.*dropped every epoch", str(result))


def test_a_folder_for_each_session(awkward, eegauth):
    assert eegauth("evaluate", awkward / "folder_a_session", "--json").json["people"] == 2


def test_a_rosters_error_names_its_key(awkward, eegauth, tmp_path):
    folder = shutil.copytree(awkward / "study_date_day_first", tmp_path / "study")
    folder.chmod(0o700)
    said = eegauth("study", "show", "--folder", folder, expect=2).err
    assert [words in said for words in ("P02", "consented_on", "YYYY-MM-DD")] == [True] * 3


@pytest.mark.parametrize(("seconds_apart", "kept"), [(0.6, False), (1.2, False), (2.5, True)])
def test_spikes_are_a_heart_only_at_a_hearts_pace(seconds_apart, kept):
    made = recording(0, channels=PAD_MONTAGE[:4])
    phase = (np.arange(made.samples.shape[1]) / made.rate) % seconds_apart - 0.3
    made.samples[3] += 300 * np.exp(-((phase / 0.012) ** 2))
    numbered = replace(made, channels=tuple(EIGHT[:4]))
    assert ("Channel 4" in choose_channels(numbered).channels) == kept


def test_utf_8_with_many_minus_signs_is_still_utf_8(tmp_path):
    made = recording(0, 2)
    (path := tmp_path / "table.csv").write_text(table_text(made).replace("-", "−"), encoding="utf-8")
    assert made.samples.min() < 0
    assert read_recording(path).samples == pytest.approx(made.samples, abs=0.01)


def test_a_channels_table_with_no_rows_is_not_passed_over(awkward, tmp_path):
    shutil.copytree(awkward / "bids_quoted", tmp_path / "bids", copy_function=shutil.copyfile)
    next(tmp_path.rglob("*channels.tsv")).write_text("name\ttype\n")
    with pytest.raises(InputError, match="lists no channel"):
        read_recording(tmp_path / f"bids{BIDS}")


@pytest.mark.parametrize("unit", list(Unit))
def test_the_library_takes_every_unit_that_the_commands_do(unit):
    made = recording(0)
    read = library.read(made.samples / unit.microvolts, made.rate, made.channels, unit=unit.value)
    assert read.samples == pytest.approx(made.samples)


def test_a_recording_that_is_marked_bad_throughout_says_so():
    raw = library.simulate(0).to_mne()
    raw.annotations.append(0, raw.times[-1], "BAD_movement")
    with pytest.raises(EegAuthError, match="marked as bad"):
        library.enrol(raw)
