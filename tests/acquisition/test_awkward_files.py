"""Each kind of file that was misread or refused: the shared sample, and others of its kind."""

import gzip
import json
import shutil

import h5py
import mne
import numpy as np
import pytest
from scipy.io import savemat

from acquisition.files import ReadOptions, options, read_recording
from acquisition.files.columns import eeg_among
from acquisition.files.folders import DataSet
from controllers.flows.research.inspection import describe
from harness.lab import PASSWORD, recording
from harness.writers import notes, save, table_text
from models.errors import InputError

ORIGINAL = recording(1, seed=1)
# File: options, rate, channels, samples, left and right trials, usable trials, and words of a note.
EXPECTED = {
    "gui_2016_decimal_comma.txt": ({}, 250, 8, 1400, 0, 2, ""),
    "xdf_nominal_250_true_125.xdf": ({}, 125, 3, 2500, 2, 4, "its own clock"),
    "xdf_markers_with_rate.xdf": ({}, 250, 3, 5000, 2, 4, ""),
    "xdf_marker_clock_offset.xdf": ({}, 250, 3, 5000, 0, 9, "outside the recording"),
    "xdf_unicorn_type_data.xdf": ({}, 250, 8, 2500, 0, 4, "Channel 9"),
    "muselsl_marker0.csv": ({"cues": "1=left,2=right"}, 256, 4, 4352, 2, 4, "Right AUX"),
    "emotivpro.csv": ({}, 128, 14, 1152, 0, 4, "EEG.Counter"),
    "emotiv_extra_columns.csv": ({}, 128, 14, 1152, 0, 4, "Unknown"),
    "openbci_gui.bdf": ({}, 250, 8, 5500, 0, 10, "names no electrodes"),
    "mindmonitor_256hz.csv": ({}, 256, 4, 1100, 0, 1, "5 rows hold an event"),
    "datetime_clock.csv": ({}, 250, 3, 2500, 0, 4, ""),
    "gui_third_of_packets_lost.txt": ({}, 250, 8, 1500, 0, 0, "packets were lost"),
    "microvolts_as_volts_raw.fif": ({}, 125, 3, 10000, 10, 0, "--unit uV"),
    "unicorn_offset.csv": ({"rate": 250}, 250, 8, 1500, 0, 2, "Battery Level"),
    "bandpassed_8_14_raw.fif": ({}, 125, 3, 10000, 10, 0, "8-14 Hz"),
    "montage_flat_others_live_raw.fif": ({}, 125, 6, 8000, 8, 0, "is flat"),
    "trials-epo.fif": ({}, 125, 3, 10000, 10, 20, ""),
    "eeglab.set": ({}, 125, 3, 10000, 10, 20, ""),
    "bnci_horizon.mat": ({}, 125, 3, 10000, 10, 20, ""),
    "gzipped_raw.fif.gz": ({}, 125, 3, 10000, 10, 20, ""),
    "cyton_8_columns_no_header.csv": ({"rate": 250, "montage": "1=C3,2=Cz,3=C4"}, 250, 3, 1500, 0, 2, ""),
    "numbers_as_header.csv": ({"rate": 250}, 250, 8, 1500, 0, 2, ""),
    "brainflow_daisy_with_label.csv": ({}, 125, 16, 750, 0, 2, ""),
    "bids/sub-01/ses-1/eeg/sub-01_ses-1_task-mi_eeg.bdf": ({}, 250, 8, 5500, 2, 4, "events.tsv"),
}


@pytest.mark.parametrize("name", EXPECTED)
def test_the_shared_samples(data, name):
    given, rate, channels, samples, each_hand, usable, words = EXPECTED[name]
    facts = describe(read_recording(data / "awkward" / name, ReadOptions(**given)))
    assert (facts["sampling_rate"], len(facts["channels"]), facts["samples"]) == (rate, channels, samples)
    assert (facts["trials"], facts["usable_trials"]) == ({"left": each_hand, "right": each_hand}, usable)
    assert words in " ".join(facts["notes"] + facts["why_unusable"])


def test_a_summary_a_second_is_refused_whatever_rate_is_given(data):
    with pytest.raises(InputError, match="1 rows a second"):
        read_recording(data / "awkward" / "mindmonitor_1hz.csv", ReadOptions(rate=256))


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("microvolts_as_volts_raw.fif", "--unit uV"),
        ("bandpassed_8_14_raw.fif", "8-14 Hz"),
        ("montage_flat_others_live_raw.fif", "--channels"),
    ],
)
def test_enrolling_a_bad_file_names_the_cause_and_no_electrode(data, eegauth, name, cause):
    refusal = eegauth.enroll("one", data / "awkward" / name, expect=3).err.splitlines()[-1]
    assert cause in refusal
    assert not {"Reseat", "relax", "worn."} & set(refusal.split())


def test_a_narrow_band_is_named_without_a_header(eegauth, tmp_path):
    raw = mne.io.read_raw(save(recording(1, 12), tmp_path / "a_raw.fif"), preload=True, verbose="error")
    np.savetxt(
        tmp_path / "b.csv",
        1e6 * raw.filter(9, 12, verbose="error").get_data().T,
        delimiter=",",
        header="C3,Cz,C4",
        comments="",
    )
    assert "narrow band-pass" in eegauth("inspect", tmp_path / "b.csv", "--rate", 250).err


@pytest.mark.parametrize(
    ("names", "kept"),
    [
        ("EEG.F3|EEG.Battery|EEG.RawCq|POW.F3.Theta|EQ.F3|MOT.AccX|EEG.MarkerHardware", "EEG.F3"),
        ("Fp1-A1|C3 - Cz|FCC3h|E12|ECG|HEOG|Score|Temperature", "Fp1-A1|C3 - Cz|FCC3h|E12"),
        ("Temporal left|Temporal right|vertex|Battery", "Temporal left|Temporal right|vertex"),
        ("eeg_1|ch2|Electrode 3|ppg_1|HSI_TP9|x", "eeg_1|ch2|Electrode 3"),
    ],
)
def test_a_column_is_eeg_when_its_name_says_so(names, kept):
    assert "|".join(names.split("|")[index] for index in eeg_among(names.split("|"))) == kept


def test_a_unit_or_the_user_can_vouch_for_a_column(read):
    text = table_text(ORIGINAL)
    assert read(text.replace("Cz", "vertex")).channels == ("C3", "C4")
    assert read(text.replace("Cz", "vertex (uV)")).channels == ("C3", "vertex", "C4")
    assert read(text.replace("Cz", "vertex"), channels="vertex,C3").channels == ("vertex", "C3")


def test_decimal_commas_are_read_or_refused_never_split(read):
    head = "%OpenBCI Raw EEG Data\n%Sample Rate = 250.0 Hz\n"
    values = np.resize(ORIGINAL.samples[0], (300, 8)).round(2)
    text = "\n".join(
        f"{i % 256}, " + ", ".join(f"{v:.2f}".replace(".", ",") for v in row) for i, row in enumerate(values)
    )
    assert np.array_equal(read(head + text).samples, values.T)
    with pytest.raises(InputError, match="mark decimals"):
        read(head + text.replace(", ", ","))


def test_a_rate_that_the_clock_contradicts_is_told_and_a_ticking_clock_shows_losses(read):
    assert "clock shows 250 rows" in notes(read(table_text(ORIGINAL), rate=500))
    lines = [line for number, line in enumerate(table_text(ORIGINAL).splitlines()) if number % 20 != 7]
    assert describe(read("\n".join(lines), rate=250))["usable_trials"] == 0


def test_a_clock_of_dates_may_pass_midnight(read):
    times = np.datetime64("2024-12-31T23:59:58") + np.arange(1000) * np.timedelta64(4, "ms")
    rows = (f"{at}Z,{a},{b},{c}" for at, (a, b, c) in zip(times, ORIGINAL.samples.T, strict=False))
    assert read("\n".join(["DateTime,C3,Cz,C4", *rows])).rate == 250


def test_brainflow_with_spaces_a_text_label_or_one_bad_cell(read):
    rows = np.zeros((1200, 24))
    rows[:, 0], rows[:, 1:4], rows[:, 22] = (
        np.arange(1200) % 256,
        ORIGINAL.samples.T[:1200],
        1.7e9 + np.arange(1200) / 250,
    )
    lines = ["\t".join(f"{value:.6f}" for value in row) for row in rows]
    assert np.allclose(
        read("\n".join(line.replace("\t", "  ", 3) for line in lines)).samples[:3], rows.T[1:4]
    )
    assert [cue.hand for cue in read("\n".join(f"{line}\tleft" for line in lines)).cues] == ["left"]
    with pytest.raises(InputError, match="Line 1 has “oops”"):
        read("\n".join([lines[0].replace("1700000000.000000", "oops"), *lines[1:]]))
    with pytest.raises(InputError, match="Line 2 has “oops”"):
        read("C3,Cz,C4\n1.5,oops,?\n" + "1.5,2.5,3.5\n" * 50, rate=250)


def eeglab_fields():
    cues = ORIGINAL.cues
    events = np.rec.fromarrays(
        [
            np.array([str(cue.hand) for cue in cues], object),
            [1 + cue.onset * 250 for cue in cues],
            [1000.0] * len(cues),
        ],
        names="type,latency,duration",
    )
    sizes = {
        "nbchan": 3.0,
        "trials": 1.0,
        "pnts": float(ORIGINAL.samples.shape[1]),
        "srate": 250.0,
        "xmin": 0.0,
        "xmax": 32.0,
    }
    labels = np.rec.fromarrays([np.array(ORIGINAL.channels, object)], names="labels")
    return sizes | {"data": ORIGINAL.samples.astype("f4"), "chanlocs": labels, "event": events}


def save_as_v73(fields, path):
    with h5py.File(path, "w", userblock_size=512) as file:

        def put(group, name, value):
            text = isinstance(value, str)
            values = np.array([list(map(ord, value))], "u2") if text else np.atleast_2d(value).astype(float)
            dataset = group.create_dataset(name, data=values.T)
            dataset.attrs["MATLAB_class"] = np.bytes_("char" if text else "double")
            return dataset.ref

        references = file.create_group("#refs#")
        for name, value in fields.items():
            if not isinstance(value, np.recarray):
                put(file, name, value)
                continue
            group = file.create_group(name)
            group.attrs["MATLAB_class"] = np.bytes_("struct")
            for key in value.dtype.names:
                refs = [[put(references, f"{name}{key}{i}", item)] for i, item in enumerate(value[key])]
                group.create_dataset(key, data=np.array(refs, h5py.ref_dtype))
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


@pytest.mark.parametrize("kind", ["two files", "v7.3"])
def test_eeglab(tmp_path, kind):
    fields, path = eeglab_fields(), tmp_path / "a.set"
    if kind == "v7.3":
        save_as_v73(fields, path)
    else:
        savemat(path, {"EEG": fields | {"data": "a.fdt"}}, appendmat=False)
        with pytest.raises(InputError, match=r"\.fdt file"):
            read_recording(path)
        fields["data"].T.tofile(tmp_path / "a.fdt")
    found = read_recording(path)
    assert (found.channels, found.cues) == (ORIGINAL.channels, ORIGINAL.cues)
    assert np.allclose(found.samples, ORIGINAL.samples)


def test_bnci_runs_are_joined_and_a_graz_set_loses_its_eyes(tmp_path):
    run = {
        "X": np.resize(ORIGINAL.samples, (6, 8000)).T,
        "fs": 250,
        "classes": np.array(["left hand", "right hand"], object),
        "artifacts": [0, 0],
    }
    runs = [
        run | {"trial": [], "y": []},
        run | {"trial": [1, 2501], "y": [2, 1]},
        run | {"trial": [1], "y": [1]},
    ]
    savemat(tmp_path / "B01T.mat", {"data": np.array(runs, object)})
    found = read_recording(tmp_path / "B01T.mat")
    assert found.channels == ("C3", "Cz", "C4")
    assert [(cue.onset, cue.hand) for cue in found.cues] == [(3, "right"), (13, "left"), (35, "left")]


def test_epochs_of_other_classes_do_not_shift_the_hands(tmp_path):
    trials = np.array([trial.samples for trial in ORIGINAL.trials()[:3]])
    info = mne.create_info(list(ORIGINAL.channels), 250, "eeg")
    events = np.array([[0, 0, 3], [500, 0, 1], [1000, 0, 2]])
    epochs = mne.EpochsArray(
        trials / 1e6, info, events, event_id={"hand/left": 1, "hand/right": 2, "feet": 3}, verbose="error"
    )
    epochs.save(tmp_path / "a-epo.fif.gz", fmt="double", verbose="error")
    left, right = read_recording(tmp_path / "a-epo.fif.gz").trials()
    assert (left.hand, right.hand) == ("left", "right")
    assert np.allclose(left.samples, trials[1])


def test_the_size_limit_holds_after_unpacking(tmp_path, monkeypatch):
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(b"1,2,3\n" * 100_000))
    savemat(
        tmp_path / "a.set", {"EEG": {"data": np.zeros((3, 100_000))}}, appendmat=False, do_compression=True
    )
    monkeypatch.setattr(options, "MOST_BYTES", 100_000)
    for name in ("a.csv.gz", "a.set"):
        with pytest.raises(InputError, match="unpacks to more"):
            read_recording(tmp_path / name)


def test_a_bids_folder_is_evaluated(eegauth, tmp_path):
    for person, session in np.ndindex(2, 2):
        folder = tmp_path / "bids" / f"sub-{person}" / f"ses-{session}" / "eeg"
        folder.mkdir(parents=True)
        save(recording(person), folder / f"sub-{person}_ses-{session}_task-mi_eeg.edf")
        events = "".join(f"{4 * n}\tn/a\tright_hand\t770\n" for n in range(8))
        (folder / f"sub-{person}_ses-{session}_task-mi_events.tsv").write_text(
            "onset\tduration\ttrial_type\tvalue\n" + events
        )
    (tmp_path / "bids" / "code").mkdir()
    (tmp_path / "bids" / "code" / "convert.py").touch()
    found = DataSet(tmp_path / "bids", ReadOptions())
    assert {cue.hand for name in found.files for _, one in found.readable(name) for cue in one.cues} == {
        "right"
    }
    assert eegauth("evaluate", tmp_path / "bids", "--json").json["names"] == ["sub-0", "sub-1"]


def test_damaged_settings_get_their_line_or_key(data, eegauth, home):
    home.mkdir()
    shutil.copyfile(data / "awkward" / "settings_format_as_text.json", home / "settings.json")
    assert eegauth("config", "show", "--json").json["board"] == "cyton"
    shutil.copyfile(data / "awkward" / "settings_trailing_comma.json", home / "settings.json")
    assert "Line 11" in eegauth("config", "show", expect=5).err
    (home / "settings.json").write_text(json.dumps({"format": 1, "theme": "pink"}))
    assert "“theme”" in eegauth("admin", "init", "one", passwords=[PASSWORD], expect=5).err


@pytest.mark.parametrize("steps", [[14.65, *[2.4786] * 7], [0, 0, 0, 16], [4], [0.016, 0, 0, 0]])
def test_a_clock_of_steps_is_read_by_its_mean_however_the_rows_come_in_bursts(tmp_path, steps):
    rows = np.column_stack([ORIGINAL.samples.T[:3000], np.resize(steps, 3000)])
    np.savetxt(path := tmp_path / "bursts.csv", rows, "%.4f", ",", header="C3,Cz,C4,DT", comments="")
    assert read_recording(path).rate == 250


def test_the_shared_clock_in_bursts_and_the_summary_of_mostly_events(data):
    assert read_recording(data / "awkward" / "unicorn_dt_in_bursts.csv").rate == 250
    with pytest.raises(InputError, match="holds summaries"):
        read_recording(data / "awkward" / "mindmonitor_mostly_events.csv")


@pytest.mark.parametrize("events_a_row", [1, 4])
def test_a_table_may_hold_more_events_than_samples(tmp_path, events_a_row):
    lines = ["TimeStamp,RAW_TP9,RAW_AF7,RAW_AF8,RAW_TP10,Battery,Elements"]
    for row, (c3, cz, c4) in enumerate(ORIGINAL.samples.T[:1024]):
        stamp = f"2020-01-01 10:00:{row / 256:09.6f}"
        lines += [
            f"{stamp},{c3},{cz},{c4},{c3 - c4},90",
            *[f"{stamp},,,,,,/muse/elements/blink"] * events_a_row,
        ]
    (path := tmp_path / "events.csv").write_text("\n".join(lines) + "\n")
    assert read_recording(path).samples.shape == (4, 1024)
