"""Files and folders of other projects, with the values that awkward/EXPECTED.md gives for each."""

import re
import struct
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from acquisition.files import ReadOptions, Unit, read_recording
from acquisition.files.people import people_across_folders
from acquisition.recorder import save_fif
from controllers.flows.research.people import load_pad_people
from harness.lab import recording
from harness.writers import data_set
from models.errors import InputError

HANDS = "1=left,2=right"
ENOBIO = {"rate": 500, "montage": "Fp1,Fp2,C3,C4,P3,P4,O1,O2"}


@pytest.mark.parametrize(
    ("name", "options", "rate", "shape", "cues", "offset"),
    [
        ("xdf_irregular_data_streams.xdf", {"cues": HANDS}, 256, (3, 5120), 4, 0),
        ("microvolts_as_volts.vhdr", {"unit": Unit.MICROVOLT}, 250, (3, 5000), 0, -60_000),
        ("sd_converted_with_footer.csv", {}, 250, (8, 1500), 0, 3000),
        ("sd_raw_hex.TXT", {}, 250, (8, 1500), 0, 3000),
        ("labels_name_the_reference.edf", {"channels": "C3,Cz,C4"}, 300, (3, 3000), 0, 0),
        ("gdf1_micro_sign.gdf", {}, 256, (3, 10240), 8, 0),
        ("bnci_trial_start.mat", {"cues": HANDS}, 200, (5, 8800), 8, 0),
        ("gui_bdf_last_records_missing.bdf", {}, 200, (4, 2400), 0, None),
        ("enobio_nanovolts.easy", ENOBIO, 500, (8, 1500), 0, 18_000),
    ],
)
def test_each_is_read_in_microvolts(data, name, options, rate, shape, cues, offset):
    read = read_recording(data / "awkward" / name, ReadOptions(**options))
    assert (read.rate, read.samples.shape, len(read.cues)) == (rate, shape, cues)
    assert 5 < read.samples[0].std() < 15
    assert offset is None or read.samples[0].mean() == pytest.approx(offset, abs=5)


def test_railed_channels_after_a_row_of_zeros_are_no_counters(data):
    read = read_recording(data / "awkward" / "railed_with_zero_first_row.npy", ReadOptions(rate=250))
    assert read.samples.shape == (8, 1500)
    assert (read.samples[:, 1:] == 187_500).all()


@pytest.mark.parametrize(
    ("name", "rate", "seconds"),
    [
        ("muse_pause_read_as_200hz.csv", None, 4.75),
        ("muse_pause_refused.csv", None, 130),
        ("muse_pause_refused.csv", 256, 130),
        ("muse_jitter_counted_as_loss.csv", None, 0),
    ],
)
def test_a_pause_is_a_gap_and_jitter_is_none(data, name, rate, seconds):
    read = read_recording(data / "awkward" / name, ReadOptions(rate=rate))
    assert (read.rate, read.lost[420], read.lost.sum()) == (256, 256 * seconds, 256 * seconds)


@pytest.mark.parametrize("ticks_a_second", [1, 1000])
@pytest.mark.parametrize(("burst", "pause"), [(1, 0.3), (1, 600), (12, 3), (12, -100)])
def test_a_pause_on_any_kind_of_clock(tmp_path, ticks_a_second, burst, pause):
    rows = np.arange(256 * 12)
    clock = (1000 + rows // burst * burst / 256 + pause * (rows >= 1200)) * ticks_a_second
    table = np.column_stack([clock, np.random.default_rng(0).normal(0, 10, (len(rows), 3))])
    np.savetxt(path := tmp_path / "a.csv", table, "%.4f", ",", header="time,C3,Cz,C4", comments="")
    read = read_recording(path)
    assert read.rate == 256
    assert np.flatnonzero(read.lost).tolist() == [1200]


@pytest.mark.parametrize(
    ("folder", "names", "note"),
    [
        ("folder_by_task", ["aa", "bb", "cc"], "are tasks or days"),
        ("folder_flat", ["s01", "s02", "s03"], "start of each file's name"),
        (
            "folder_same_recording_twice",
            ["p1", "p2"],
            "p3/session_1.edf holds the same signal as p1/session_1.edf",
        ),
        ("folder_one_bad_file", ["p1", "p2"], "p2/session_3.csv is skipped"),
    ],
)
def test_folders(data, eegauth, folder, names, note):
    result = eegauth("evaluate", data / "awkward" / folder, "--json")
    assert result.json["names"] == names
    assert note in result.err
    assert result.json["levels"]["intermediate"]["far"] == 0


def test_a_damaged_file_a_pad_recording_and_one_day_are_named(eegauth, tmp_path):
    runs = "2026-01-05_run1.mat", "2026-01-05_run2.mat"
    folder = data_set(tmp_path / "set", {"p1": 1, "p2": 2}, 20, runs) / "p2"
    (folder / "0_first.edf").write_bytes(b"0       broken")
    flashes = replace(
        recording(2, 20), cues=(), annotations=((1.0, "target:1"), (2.0, "flash:1"), (2.2, "flash:2"))
    )
    save_fif(flashes, folder / "9_raw.fif")
    said = eegauth("evaluate", tmp_path / "set").err
    for words in (
        "p2/0_first.edf is skipped",
        "p2/9_raw.fif is skipped: it holds flashes",
        "several sessions on one day",
    ):
        assert words in said


def test_another_labs_p300_markers(data, eegauth):
    folder = data / "awkward" / "p300_target_markers"
    found = eegauth("evaluate-pin", folder, "--cues", "2=target,1=other", "--rate", 256, "--json").json
    assert (found["people"], found["recognition"]) == (1, None)
    (person,) = load_pad_people(folder, ReadOptions(cues="2=target,1=other"))[0].values()
    for file in person.files:
        lit = "".join(keys for selection in file.selections for keys in selection.lit)
        assert (lit.count("1"), lit.count("2")) == (6, 22)


def test_a_workbook_with_a_stale_size_or_a_stray_cell(tmp_path):
    book = openpyxl.Workbook()
    for row in (["C3", "Cz", "C4"], *recording(0).samples.T[:600].tolist()):
        book.active.append(row)
    book.save(tmp_path / "whole.xlsx")
    with (
        zipfile.ZipFile(tmp_path / "whole.xlsx") as whole,
        zipfile.ZipFile(tmp_path / "stale.xlsx", "w") as stale,
    ):
        for name in whole.namelist():
            stale.writestr(
                name, re.sub(rb'<dimension ref="[^"]*"', b'<dimension ref="A1:B100"', whole.read(name))
            )
    assert read_recording(tmp_path / "stale.xlsx", ReadOptions(rate=250)).samples.shape == (3, 600)
    book.active["XFD1048576"] = 1
    book.save(tmp_path / "stray.xlsx")
    with pytest.raises(InputError, match="stray cell"):
        read_recording(tmp_path / "stray.xlsx", ReadOptions(rate=250))


@pytest.mark.parametrize(("width", "stated", "events"), [("<i2", 2000, 1), ("<i2", 0, 2), ("<i4", 0, 2)])
def test_neuroscan_at_either_width_with_or_without_a_count_of_samples(tmp_path, width, stated, events):
    """After the SETUP and ELECTLOC structures of Neuroscan's sethead.h."""
    samples = recording(0).samples[:, :2000]
    counts = np.round(10 * (samples - samples.mean(axis=1, keepdims=True)))
    signal, header = counts.T.astype(width).tobytes(), bytearray(900 + 75 * 3)
    header[:11], header[225:233], header[235:243] = b"Version 3.0", b"01/02/20", b"10:00:00"
    struct.pack_into("<H", header, 370, 3)
    struct.pack_into("<H", header, 376, 250)
    struct.pack_into("<i", header, 864, stated)
    struct.pack_into("<i", header, 886, len(header) + len(signal))
    for row, name in enumerate((b"C3", b"Cz", b"C4")):
        header[(at := 900 + 75 * row) : at + 2] = name
        struct.pack_into("<ff", header, at + 19, row, row**2)
        struct.pack_into("<f", header, at + 59, 20.48)
        struct.pack_into("<f", header, at + 71, 1.0)
    (tmp_path / "a.cnt").write_bytes(header + signal + struct.pack("<Bii", events, 0, 0))
    read = read_recording(tmp_path / "a.cnt")
    assert (read.rate, read.channels) == (250, ("C3", "Cz", "C4"))
    assert read.samples == pytest.approx(counts / 10, abs=0.01)


def test_curry_is_known_by_the_file_beside_it(tmp_path):
    (tmp_path / "a.cdt").write_bytes(b"\x41\x12\x34\x56" * 1000)
    (tmp_path / "a.cdt.dpa").write_text("FILE_INFO START")
    with pytest.raises(InputError) as refused:
        read_recording(tmp_path / "a.cdt")
    assert "known format" not in str(refused.value)


def test_a_raw_sd_log_is_in_twos_complement(tmp_path):
    rows = (b"%02X,000001,FFFFFF,7FFFFF,800000,000000,000000,000000,000000\r\n" % n for n in (*range(8), 10))
    (tmp_path / "OBCI_01.TXT").write_bytes(b"".join(rows))
    read = read_recording(tmp_path / "OBCI_01.TXT")
    assert read.samples[:4, 0] == pytest.approx([0.02235, -0.02235, 187_500, -187_500], rel=1e-3)
    assert read.lost.tolist() == [0] * 8 + [2]


@pytest.mark.parametrize(
    ("starts", "warned"), [(("aa", "bb"), True), (("1", "2"), False), (("day1", "day2"), False)]
)
def test_names_that_recur_in_every_folder_get_a_warning_unless_they_count_sessions(starts, warned):
    folders = {name: [Path(name, f"{start}_x.edf") for start in starts] for name in ("chess", "piano")}
    people, notes = people_across_folders(folders)
    assert people == folders
    assert bool(notes) == warned
