import shutil
import struct

import mne
import numpy as np
import pytest
import pyxdf

from acquisition.files import ReadOptions, options, read_recording
from acquisition.wearers import Playback
from harness.lab import recording
from harness.writers import save, save_mat
from models.eeg.montage import choose_channels
from models.errors import InputError

# File: rate, channels, first column of EEG, delimiter, lines above the data, rows left out at start and end.
TEXT_SAMPLES = {
    "formats/gui_2016_no_timestamp.txt": (250, 8, 1, ",", 5, 0, 0),
    "formats/gui_v4_cyton.txt": (250, 8, 1, ",", 6, 0, 0),
    "formats/gui_v5_cyton_user.txt": (250, 8, 1, ",", 5, 0, 0),
    "formats/gui_v5_cyton_user_railed.txt": (250, 8, 1, ",", 5, 1, 0),
    "formats/gui_v6_sample_converted.txt": (250, 8, 1, ",", 5, 0, 0),
    "formats/gui_2023_EXG_resistor_330.txt": (250, 8, 1, ",", 5, 1, 0),
    "formats/sd_converted_2014.txt": (250, 8, 1, ",", 1, 0, 1),
    "formats/BrainFlow-RAW_cyton.csv": (250, 8, 1, "\t", 0, 0, 0),
    "formats/brainflow_ganglion.csv": (200, 4, 1, "\t", 0, 0, 0),
    "formats/openvibe_legacy_openbci.csv": (250, 8, 1, ",", 1, 0, 0),
    "formats/openvibe_v2_SYNTHETIC.csv": (512, 4, 2, ",", 1, 0, 0),
    "cyton-continuous/p1/run1.csv": (250, 8, 1, ",", 1, 0, 0),
    "gestures/blink_jaw_p4_run1.csv": (250, 8, 1, ",", 1, 0, 0),
}
MNE_SAMPLES = [
    *("bdf_status_channel.bdf", "edfplus_utf8_annotations.edf", "gdf_1ch.gdf"),
    *("physionet_imagery_run4.edf", "physionet_imagery_run8.edf"),
]


def test_every_sample_file_has_a_test(data):
    tested = {name.removeprefix("formats/") for name in TEXT_SAMPLES} | {
        *MNE_SAMPLES,
        "xdf_clock_resets.xdf",
        "SOURCES.txt",
    }
    assert {path.name for path in (data / "formats").iterdir()} <= tested


@pytest.mark.parametrize("name", TEXT_SAMPLES)
def test_text_samples_give_their_own_numbers(data, name):
    rate, channels, first, delimiter, above, start, end = TEXT_SAMPLES[name]
    lines = (data / name).read_text().splitlines()[above + start : -end or None]
    expected = np.array([line.split(delimiter)[first : first + channels] for line in lines], dtype=float).T
    read = read_recording(data / name)
    assert read.rate == rate
    assert np.array_equal(read.samples, expected)


@pytest.mark.parametrize("name", MNE_SAMPLES)
def test_binary_samples_agree_with_mne_whatever_they_are_called(data, name, tmp_path):
    raw = mne.io.read_raw(data / "formats" / name, verbose="error").pick("eeg")
    if name.startswith("edfplus_utf8"):
        raw.drop_channels(["pulse", "ECG"])  # MNE takes any EDF signal for EEG.
    read = read_recording(shutil.copyfile(data / "formats" / name, tmp_path / "misnamed.csv"))
    assert read.rate == raw.info["sfreq"]
    assert [name.lower() for name in read.channels] == [name.rstrip(".").lower() for name in raw.ch_names]
    assert np.allclose(read.samples, raw.get_data() * 1e6)


def test_the_xdf_sample_agrees_with_pyxdf(data):
    path = data / "formats" / "xdf_clock_resets.xdf"
    read = read_recording(path)
    assert read.rate == 100
    assert np.array_equal(read.samples, pyxdf.load_xdf(path)[0][1]["time_series"].T)


def test_cues_and_channels_of_real_files(data):
    physionet = read_recording(data / "formats" / "physionet_imagery_run4.edf")
    assert [cue.hand for cue in physionet.cues].count("left") == 8
    assert len(physionet.trials()) == 15
    assert choose_channels(physionet).channels == ("C3", "Cz", "C4")
    with_pulse_lead = read_recording(data / "cyton-continuous" / "p1" / "run1.csv")
    assert choose_channels(with_pulse_lead).channels == ("Channel 1", "Channel 2", "Channel 7", "Channel 8")
    assert "231 rows a second" in " ".join(map(str, with_pulse_lead.notes))
    with pytest.raises(InputError, match="--rate"):
        read_recording(data / "gestures" / "emotiv_eye_state.csv")
    assert (
        len(read_recording(data / "gestures" / "emotiv_eye_state.csv", ReadOptions(rate=128)).channels) == 14
    )


@pytest.mark.parametrize("name", ["a.csv", "a_raw.fif", "a.edf", "a.bdf", "a.vhdr", "a.xdf"])
def test_a_saved_signal_comes_back_with_its_cues(tmp_path, name):
    original = recording(1)
    read = read_recording(save(original, tmp_path / name))
    assert (read.rate, read.channels) == (250, original.channels)
    assert [trial.hand for trial in read.trials()] == [trial.hand for trial in original.trials()]
    assert np.abs(read.trials()[-1].samples - original.trials()[-1].samples).max() < 0.02


@pytest.mark.parametrize(
    ("names", "hdf5"), [(("class1", "class2"), False), (("C1", "C2"), False), (("C1", "C2"), True)]
)
def test_mat_files_of_each_spelling_and_version(tmp_path, names, hdf5):
    original = recording(1)
    save_mat(original, tmp_path / "a.mat", names, hdf5)
    read = read_recording((tmp_path / "a.mat").rename(tmp_path / "no ending")).trials()
    assert [trial.hand for trial in read] == ["left", "right"] * 4
    assert np.array_equal(read[1].samples, next(t for t in original.trials() if t.hand == "right").samples)


@pytest.mark.parametrize("name", ["a.mat", "a_raw.fif", "a.edf", "a.bdf", "a.xdf"])
@pytest.mark.parametrize("kept", [0.003, 0.6])
def test_a_truncated_file_is_refused(tmp_path, name, kept):
    path = save(recording(1), tmp_path / name)
    path.write_bytes(path.read_bytes()[: int(path.stat().st_size * kept)])
    with pytest.raises(InputError, match=name):
        read_recording(path)


def test_a_truncated_gdf_is_refused(data, tmp_path):
    (tmp_path / "a.gdf").write_bytes((data / "formats" / "gdf_1ch.gdf").read_bytes()[:9000])
    with pytest.raises(InputError, match="cut short"):
        read_recording(tmp_path / "a.gdf")


def test_a_fif_cut_between_two_buffers_is_refused(tmp_path):
    path = save(recording(1), tmp_path / "a_raw.fif")
    whole = path.read_bytes()
    buffer_of_doubles = struct.pack(">ii", 300, 5)
    path.write_bytes(whole[: whole.rindex(buffer_of_doubles)])
    with pytest.raises(InputError, match="cut short"):
        read_recording(path)


@pytest.mark.parametrize("sign", ["part of a sample", "later markers", "stated length"])
def test_truncated_brainvision_data_is_refused(tmp_path, sign):
    original = recording(1)
    channels, length = original.samples.shape
    header = save(original, tmp_path / "a.vhdr")
    if sign == "stated length":
        header.write_bytes(header.read_bytes().replace(b"DataFormat", b"DataPoints=%d\nDataFormat" % length))
    assert read_recording(header).samples.shape == (channels, length)
    frame = 4 * channels
    lost = {"part of a sample": 1, "later markers": length // 2 * frame, "stated length": frame}[sign]
    header.with_suffix(".eeg").write_bytes(header.with_suffix(".eeg").read_bytes()[:-lost])
    with pytest.raises(InputError, match="cut short"):
        read_recording(header)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "0 bytes"),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "not a recording"),
        (b"PK\x03\x04 a spreadsheet", "save it as CSV"),
        (b"Dear colleague,\nthe data follows in 2 or 3 days.\n", "not a recording"),
    ],
)
def test_a_foreign_file_is_refused_for_its_true_reason(tmp_path, content, cause):
    (tmp_path / "a.edf").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_recording(tmp_path / "a.edf")


def test_limits_are_enforced(tmp_path, monkeypatch):
    with (tmp_path / "huge.txt").open("wb") as file:
        file.truncate(options.MOST_BYTES + 1)
    with pytest.raises(InputError, match="2 GiB"):
        read_recording(tmp_path / "huge.txt")
    monkeypatch.setattr(options, "MOST_VALUES", 1000)
    for name in ("a.csv", "a.mat", "a.edf", "a_raw.fif"):
        with pytest.raises(InputError, match="the limits are"):
            read_recording(save(recording(1), tmp_path / name))


def test_the_emulator_plays_any_rate_at_its_own(data):
    read = choose_channels(read_recording(data / "formats" / "physionet_imagery_run4.edf"))
    played = Playback(read).read(2500)
    assert np.abs(played[:, 250::25] - read.samples[:, 160:1600:16]).max() < 1
