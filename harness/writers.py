"""Save a recording as other programs do."""

import struct

import h5py
import mne
import numpy as np
from scipy.io import savemat

from acquisition.recorder import save_fif
from harness import lab


def labels_by_sample(recording, names=("left", "right"), rest=""):
    labels = np.full(recording.samples.shape[1], rest, dtype=object)
    for cue in recording.cues:
        start = round(cue.onset * recording.rate)
        # One sample short, so that two cues of one hand stay two.
        labels[start : start + round(cue.duration * recording.rate) - 1] = names[cue.hand == "right"]
    return labels


def table_text(recording, names=("left", "right")):
    rows = zip(recording.samples.T, labels_by_sample(recording, names), strict=True)
    lines = [
        ",".join([f"{i / recording.rate:.4f}", *(f"{v:.3f}" for v in row), label])
        for i, (row, label) in enumerate(rows)
    ]
    return "\n".join([",".join(["Time", *recording.channels, "Label"]), *lines, ""])


def save_mat(recording, path, names=("class1", "class2"), hdf5=False):
    trials = recording.trials()
    classes = {
        name: np.stack([trial.samples for trial in trials if trial.hand == hand], axis=2)
        for name, hand in zip(names, ("left", "right"), strict=True)
    }
    if not hdf5:
        savemat(
            path, classes | {"fs": recording.rate, "channels": np.array(recording.channels, dtype=object)}
        )
        return
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, values in (classes | {"fs": np.array([[recording.rate]], dtype=float)}).items():
            file.create_dataset(name, data=values.T).attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def save_xdf(recording, path):
    def chunk(tag, stream, body):
        content = struct.pack("<H", tag) + (struct.pack("<I", stream) if stream else b"") + body
        return b"\x04" + struct.pack("<I", len(content)) + content

    def header(stream, kind, count, rate, form, more=""):
        fields = f"<name>{kind}</name><type>{kind}</type><channel_count>{count}</channel_count>"
        fields += f"<nominal_srate>{rate}</nominal_srate><channel_format>{form}</channel_format>{more}"
        return chunk(2, stream, f"<info>{fields}</info>".encode())

    def samples(stream, stamped):
        rows = [b"\x08" + struct.pack("<d", 100 + at) + values for at, values in stamped]
        return chunk(3, stream, b"\x04" + struct.pack("<I", len(rows)) + b"".join(rows))

    channels = "".join(
        f"<channel><label>{name}</label><unit>microvolts</unit></channel>" for name in recording.channels
    )
    described = f"<desc><channels>{channels}</channels></desc>"
    rows = ((i / recording.rate, row.astype("<f8").tobytes()) for i, row in enumerate(recording.samples.T))
    cues = ((cue.onset, b"\x01\x03" + (b"769" if cue.hand == "left" else b"770")) for cue in recording.cues)
    eeg = header(1, "EEG", len(recording.channels), recording.rate, "double64", described)
    streams = eeg + header(2, "Markers", 1, 0, "string") + samples(1, rows) + samples(2, cues)
    path.write_bytes(b"XDF:" + chunk(1, 0, b"<info><version>1.0</version></info>") + streams)


def save(recording, path):
    """In the format that the ending names."""
    if path.suffix == ".csv":
        path.write_text(table_text(recording))
    elif path.suffix in (".mat", ".xdf", ".fif"):
        {".mat": save_mat, ".xdf": save_xdf, ".fif": save_fif}[path.suffix](recording, path)
    else:
        save_fif(recording, path.with_name("via_raw.fif"))
        raw = mne.io.read_raw(path.with_name("via_raw.fif"), preload=True, verbose="error")
        mne.export.export_raw(path, raw, physical_range="channelwise", verbose="error")
        path.with_name("via_raw.fif").unlink()
    return path


def data_set(folder, people, trials=8, files=("day1.mat", "day2.mat")):
    """`people` gives the simulated person in each of the set's folders."""
    for name, person in people.items():
        (folder / name).mkdir(parents=True)
        for file in files:
            save(lab.recording(person, trials), folder / name / file)
    return folder


def notes(recording):
    return " ".join(map(str, recording.notes))
