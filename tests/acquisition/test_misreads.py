"""Files that were read wrongly without a word, or refused: the shared sample, and others of its kind."""

import struct

import mne
import numpy as np
import openpyxl
import pytest
from brainflow.board_shim import BoardIds, BoardShim

from acquisition.files import ReadOptions, read_recording
from acquisition.files.xdf import dejittered
from controllers.flows.research.inspection import describe
from harness.lab import recording
from harness.writers import labels_by_sample, notes, save
from models.eeg.montage import electrode_name
from models.errors import InputError

ORIGINAL = recording(1, seed=1)
CUES, MUSE = {"cues": "1=left,2=right"}, ("TP9", "AF7", "AF8", "TP10")
# File: options, rate, channels or their number, samples, and trials of each hand.
EXPECTED = {
    "gui_hum_on_five_inputs.txt": ({}, 250, 8, 3000, 0),
    "timestamp_counts_rows.csv": ({"rate": 250}, 250, 4, 3000, 0),
    "unicorn_recorder_trig.csv": (CUES, 250, 8, 5250, 2),
    "savetxt_markers.csv": ({"rate": 128}, 128, ("C3", "Cz", "C4"), 2688, 2),
    "emotivpro_markers.edf": (CUES, 128, 14, 2688, 2),
    "mindmonitor_event_first.csv": ({}, 256, MUSE, 1536, 0),
    "header_padded_with_nul.edf": ({}, 128, ("AF3", "F7", "F3"), 1024, 0),
    "emotiv_date_as_version.edf": ({}, 128, ("AF3", "F7", "F3"), 1024, 0),
    "crown_console.csv": ({}, 256, 8, 2048, 0),
    "brainflow_muse.csv": ({}, 256, MUSE, 2048, 0),
    "brainflow_unicorn.csv": ({}, 250, 8, 1500, 0),
    "muselsl_marker_column_starts_late.csv": (CUES, 256, MUSE, 5376, 2),
}


def assert_same_signal(read, tolerance=0.05):
    assert (read.rate, read.channels) == (ORIGINAL.rate, ORIGINAL.channels)
    assert np.abs(read.samples - ORIGINAL.samples).max() < tolerance


@pytest.mark.parametrize("name", EXPECTED)
def test_the_shared_samples(data, name):
    given, rate, channels, samples, each_hand = EXPECTED[name]
    facts = describe(read_recording(data / "awkward" / name, ReadOptions(**given)))
    assert (facts["sampling_rate"], facts["samples"]) == (rate, samples)
    assert channels in (facts["channels"], len(facts["channels"]))
    assert facts["trials"] == {"left": each_hand, "right": each_hand}


@pytest.mark.parametrize(
    ("name", "words"), [("timestamp_counts_rows.csv", "--rate"), ("channels_in_rows.txt", "Transpose")]
)
def test_the_shared_refusals(data, name, words):
    with pytest.raises(InputError, match=words):
        read_recording(data / "awkward" / name)


@pytest.mark.parametrize(("name", "unit"), [("microvolts.edf", "uV"), ("millivolts_labelled_uv.edf", "mV")])
def test_unit_names_the_files_own_numbers(eegauth, data, name, unit):
    facts = eegauth("inspect", data / "awkward" / name, "--unit", unit, "--json").json
    assert [q["rms_uv"] for q in facts["quality"].values()] == pytest.approx([8] * 3, abs=1.5)
    assert facts["usable_trials"] == 5


def test_hum_drops_no_channel_and_a_dropped_one_is_named(data):
    humming, flat = (
        describe(read_recording(data / "awkward" / name), ())
        for name in ("gui_hum_on_five_inputs.txt", "montage_flat_others_live_raw.fif")
    )
    assert len(humming["used_channels"]) == 8
    assert "C3 (flat)" in str(flat["channel_notes"])
    assert [q["rms_uv"] for q in humming["quality"].values()] == pytest.approx([8] * 8, abs=1.5)


@pytest.mark.filterwarnings("ignore:Montage name")
def test_every_name_of_the_10_05_system_matches_in_any_case(data):
    (kind, *_) = (
        kind for kind in mne.channels.get_builtin_montages() if kind in ("colin27_1005", "standard_1005")
    )
    names = mne.channels.make_standard_montage(kind).ch_names
    assert all(electrode_name(n.lower()) == electrode_name(n.upper()) == electrode_name(n) for n in names)
    assert read_recording(data / "awkward" / "muse_lower_case.csv").channels == MUSE


@pytest.mark.parametrize("name", ["crown_console.csv", "brainflow_muse.csv"])
def test_a_plain_montage_never_takes_the_counter(data, name):
    plain = read_recording(data / "awkward" / name)
    named = read_recording(data / "awkward" / name, ReadOptions(rate=256, montage="C3,Cz,C4"))
    assert np.array_equal(named.samples, plain.samples[:3])


@pytest.mark.parametrize("board", ["IRONBCI_32_BOARD", "CROWN_BOARD", "FREEEEG32_BOARD", "ENOPHONE_BOARD"])
def test_brainflows_own_description_gives_the_layout(tmp_path, board):
    facts = BoardShim.get_board_descr(BoardIds[board])
    rate, rows = facts["sampling_rate"], facts["eeg_channels"]
    table = np.zeros((facts["num_rows"], 4 * rate))
    table[rows] = np.random.default_rng(0).normal(0, 20, table[rows].shape)
    table[facts["package_num_channel"]] = np.arange(4 * rate) % 256
    table[facts["timestamp_channel"]] = 1.7e9 + np.arange(4 * rate) / rate
    np.savetxt(tmp_path / "a.csv", table.T, "%.6f", "\t")
    read = read_recording(tmp_path / "a.csv")
    assert read.rate == rate
    assert read.samples == pytest.approx(table[rows], abs=1e-5)


@pytest.mark.parametrize("fault", ["pauses", "repeats", "steps back"])
def test_a_daisy_keeps_its_rate_and_its_losses_agree_with_its_clock(tmp_path, fault):
    numbers = np.arange(2500)
    table = np.zeros((33, len(numbers)))
    table[1:17] = np.random.default_rng(0).normal(0, 20, (16, len(numbers)))
    counted = numbers - {"pauses": 0, "repeats": 1, "steps back": 2}[fault] * (numbers % 100 == 50)
    table[0], table[30] = (
        2 * counted % 256,
        1.7e9 + numbers / 125 + (fault == "pauses") * 3 * (numbers // 500),
    )
    np.savetxt(tmp_path / "a.csv", table.T, "%.6f", ",")
    read = read_recording(tmp_path / "a.csv")
    lost = 0 if read.lost is None else read.lost.sum()
    assert (read.rate, len(read.channels)) == (125, 16)
    assert lost == pytest.approx(4 * 375 * (fault == "pauses"), abs=60)


def test_an_xdf_dropout_stays_where_it_was():
    true = np.delete(np.arange(15_000), range(5000, 5450)) / 250
    even = dejittered(true + np.random.default_rng(0).uniform(0, 0.02, len(true)), 250)
    assert np.ptp(even - true) < 0.02
    assert np.std(even - true) < 0.001


def test_a_trial_across_a_boundary_is_not_clean(tmp_path):
    raw = mne.io.read_raw(save(ORIGINAL, tmp_path / "a_raw.fif"), preload=True, verbose="error")
    raw.annotations.append(6, 0, "boundary")
    raw.save(tmp_path / "b_raw.fif", verbose="error")
    assert [describe(read_recording(tmp_path / f"{n}_raw.fif"))["usable_trials"] for n in "ab"] == [8, 7]


def test_bids_sidecars_are_inherited_and_bad_channels_left_out(tmp_path):
    (folder := tmp_path / "sub-01" / "ses-1" / "eeg").mkdir(parents=True)
    path = save(recording(1, channels=("C3", "Cz", "C4", "Pz")), folder / "sub-01_ses-1_task-mi_eeg.edf")
    (tmp_path / "task-mi_events.tsv").write_text("onset\tduration\ttrial_type\n1\t4\tright\n")
    (tmp_path / "task-other_events.tsv").write_text("onset\tduration\ttrial_type\n1\t4\tleft\n")
    (tmp_path / "sub-01" / "sub-01_channels.tsv").write_text("name\ttype\tstatus\nPz\tEEG\tbad\n")
    read = read_recording(path)
    assert ([cue.hand for cue in read.cues], read.channels) == (["right"], ("C3", "Cz", "C4"))
    assert "bad: Pz" in notes(read)


@pytest.mark.parametrize("turned", [False, True])
def test_numpy_arrays(tmp_path, turned):
    samples = ORIGINAL.samples.T if turned else ORIGINAL.samples
    np.save(tmp_path / "a.npy", samples)
    assert_same_signal(read_recording(tmp_path / "a.npy", ReadOptions(rate=250, montage="C3,Cz,C4")))
    labels = labels_by_sample(ORIGINAL, (769, 770), 0).astype(int)
    np.savez(tmp_path / "a.npz", data=samples, sfreq=250, ch_names=ORIGINAL.channels, markers=labels)
    assert_same_signal(read := read_recording(tmp_path / "a.npz"))
    assert [cue.hand for cue in read.cues] == [cue.hand for cue in ORIGINAL.cues]


@pytest.mark.parametrize("write", [np.save, np.savez])
def test_a_pickle_is_never_opened(tmp_path, write):
    class Touching:
        def __reduce__(self):
            return (tmp_path / "ran").touch, ()

    with (tmp_path / "a").open("wb") as file:
        write(file, np.array([Touching()]))
    with pytest.raises(InputError, match="pickled"):
        read_recording(tmp_path / "a")
    assert not (tmp_path / "ran").exists()


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    (sheet := book.create_sheet()).append(["Time", *ORIGINAL.channels, "Label"])
    for number, (row, label) in enumerate(zip(ORIGINAL.samples.T, labels_by_sample(ORIGINAL), strict=True)):
        sheet.append([number / 250, *row, label or None])
    book.save(tmp_path / "a.xlsx")
    assert_same_signal(read := read_recording(tmp_path / "a.xlsx"))
    assert len(read.cues) == 8


def test_egi_simple_binary(tmp_path):
    """Version 4: a big-endian header of 36 bytes, and then float32 microvolts, sample by sample."""
    channels, length = ORIGINAL.samples.shape
    header = struct.pack(">i6hi5hih", 4, 2020, 1, 1, 0, 0, 0, 0, 250, channels, 1, 0, 0, length, 0)
    (tmp_path / "a.raw").write_bytes(header + ORIGINAL.samples.T.astype(">f4").tobytes())
    assert_same_signal(read_recording(tmp_path / "a.raw", ReadOptions(montage="C3,Cz,C4")))


def test_short_memory_is_not_called_damage(tmp_path, monkeypatch):
    def short(*arguments, **options):
        raise MemoryError

    path = save(ORIGINAL, tmp_path / "a.edf")
    monkeypatch.setattr(mne.io, "read_raw_edf", short)
    with pytest.raises(InputError, match="too little free memory"):
        read_recording(path)
