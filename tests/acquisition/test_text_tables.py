import re
from random import Random

import numpy as np
import pytest

from acquisition.files import Unit, text_table
from controllers.flows.research.inspection import describe
from harness.lab import recording
from harness.writers import notes, table_text
from models.errors import InputError

ORIGINAL = recording(1, trials=2, seed=1)
CLEAN = table_text(ORIGINAL)


def european(text):
    return text.replace(",", ";").replace(".", ",")


def brainflow(columns, rate, delimiter="\t"):
    rows = np.zeros((1200, columns))
    rows[:, 0], rows[:, 1:4], rows[:, -2] = (
        np.arange(1200) % 256,
        ORIGINAL.samples.T[:1200],
        1.7e9 + np.arange(1200) / rate,
    )
    return "\n".join(delimiter.join(f"{value:.6f}" for value in row) for row in rows)


def gui():
    header = "%OpenBCI Raw EXG Data\n%Number of channels = 4\n%Sample Rate = 250 Hz\nSample Index, "
    header += ", ".join(f"EXG Channel {n}" for n in range(4)) + ", Timestamp, Marker Channel, Timestamp\n"
    rows = (
        f"{i % 256}, {a:.2f}, {b:.2f}, {c:.2f}, 0.00, 1700000000{i:04}, {769 * (i == 5)}.0, 12:00:00.1"
        for i, (a, b, c) in enumerate(ORIGINAL.samples.T)
    )
    return header + "\n".join(rows)


VARIANTS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-le"),
    "decimal commas": european,
    "quoted decimal commas": lambda text: re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', text),
    "title": lambda text: "Sesión 3, 2 hands,,,\n\n".encode("cp1252") + text.encode(),
    "sep line": lambda text: "sep=;\n" + european(text),
    "empty rows": lambda text: text.replace("\n", "\n,,,,\n\n", 40) + "\n,,,,\n\n",
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "trailing separators": lambda text: text.replace("\n", ",,\n"),
    "spaces": lambda text: text.replace(",", " , "),
    "quotes": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
    "shouting": str.upper,
    "units row": lambda text: text.replace("\n", "\ns,µV,µV,µV,\n", 1),
    "one label spelled otherwise": lambda text: text.replace("left", "LEFT.", 1),
    "a gap in the clock": lambda text: text.replace("\n0.0040,", "\n#N/A,", 1),
}


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("chunk", [5000, 1 << 22])
def test_a_table_as_a_spreadsheet_saves_it_gives_the_same(read, variant, chunk, monkeypatch):
    clean = read(CLEAN)
    monkeypatch.setattr(text_table, "_CHUNK_CHARACTERS", chunk)
    saved = read(VARIANTS[variant](CLEAN))
    assert (saved.rate, saved.channels, saved.cues) == (250, ORIGINAL.channels, clean.cues)
    assert np.array_equal(saved.samples, clean.samples)


@pytest.mark.parametrize(("columns", "rate", "channels"), [(24, 250, 8), (32, 125, 16), (15, 200, 4)])
@pytest.mark.parametrize("delimiter", ["\t", ",", ";", " "])
def test_brainflow_files_are_known_by_their_width(read, columns, rate, channels, delimiter):
    found = read(brainflow(columns, rate, delimiter))
    assert (found.format, found.rate, len(found.channels)) == ("brainflow-csv", rate, channels)
    assert np.allclose(found.samples[:3], ORIGINAL.samples[:, :1200])


def test_a_clock_that_contradicts_the_width_wins(read):
    assert read(brainflow(32, 250)).rate == 250


def test_gui_text_with_two_timestamps_markers_and_a_cut_last_row(read):
    whole, cut = read(gui()), read(gui()[:-55])
    assert [(cue.hand, cue.onset) for cue in whole.cues] == [("left", 0.02)]
    assert np.array_equal(cut.samples, whole.samples[:, :-1])
    assert "cut short" in notes(cut)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("0.4,1.5,oops,3.5,", "Line 101 has “oops”"),
        ("0.4,1.5", "Line 101 has 2 cells"),
        ("0.4,1,5,2.5,3.5,left", "Line 101 has 6 cells"),
    ],
)
def test_a_bad_row_is_named(read, line, message):
    lines = CLEAN.splitlines()
    with pytest.raises(InputError, match=message):
        read("\n".join([*lines[:100], line, *lines[101:]]))


def test_a_thousands_separator_is_never_taken_for_a_decimal_mark(read):
    lines = european(CLEAN).splitlines()
    with pytest.raises(InputError, match="thousands"):
        read("\n".join([*lines[:100], "0,4;1.234;2,5;3,5;", *lines[101:]]))


@pytest.mark.parametrize("dress", ['"{:,.3f}"', "({:.3f})", "{:.3f}-"])
def test_a_column_of_dressed_numbers_is_refused_not_dropped(read, dress):
    with pytest.raises(InputError, match="Line 2 has"):
        read("\n".join(["C3,Cz,C4", *(f"1.5,2.5,{dress.format(1000.5 + n)}" for n in range(50))]), rate=250)


def test_an_empty_cell_is_missing_not_zero(read):
    lines = CLEAN.splitlines()
    found = read("\n".join([*lines[:100], "0.3960,1.5,,3.5,", *lines[101:]]))
    assert np.isnan(found.samples[1, 99])
    assert "1 values are missing" in notes(found)


def table(scale, header="C3,Cz,C4", clock=None):
    rows = (ORIGINAL.samples - ORIGINAL.samples.mean(axis=1, keepdims=True)).T * scale
    rows = rows if clock is None else np.column_stack([clock, rows])
    return "\n".join([header, *(",".join(f"{value:.15g}" for value in row) for row in rows)])


def test_units_are_read_told_or_asked_for(read):
    expected = read(table(1), rate=250).samples
    volts = read(table(1e-6), rate=250)
    assert np.allclose(volts.samples, expected)
    assert "Read as V" in notes(volts)
    assert np.allclose(read(table(1e-3, "C3 (mV),Cz [mV],C4_mV"), rate=250).samples, expected)
    assert np.allclose(read(table(1e-3), rate=250, unit=Unit.MILLIVOLT).samples, expected)
    with pytest.raises(InputError, match="--unit"):
        read(table(1e-3), rate=250)


def test_rates_are_read_from_clocks_or_asked_for(read):
    rows = np.arange(2000)
    for clock, rate in ((rows / 512, 512), (rows * 4 + 1.7e12, 250), (rows // 10 * 10 / 200, 200)):
        assert read(table(1, "Timestamp,C3,Cz,C4", clock)).rate == rate
    for text in (table(1), table(1, "Time,C3,Cz,C4", rows // 10 * 10 / 231)):
        with pytest.raises(InputError, match="--rate"):
            read(text)


def test_other_labels_can_be_mapped_and_none_gives_plain_windows(read):
    text = table_text(ORIGINAL, ("1", "2"))
    assert "plain 2 s windows" in notes(read(text))
    assert {t.hand for t in read(text).trials()} == {None}
    assert read(text, cues="1=left,2=RIGHT").cues == read(CLEAN).cues
    with pytest.raises(InputError, match="Its labels are"):
        read(text, cues="7=left")


def test_channels_can_be_named_and_chosen(read):
    assert read(CLEAN, montage="3=o1,1=O2").channels == ("O1", "O2")
    assert np.array_equal(read(CLEAN, channels="c4,1").samples, read(CLEAN).samples[[2, 0]])
    with pytest.raises(InputError, match="no channel “Pz”"):
        read(CLEAN, channels="Pz")


@pytest.mark.parametrize(
    "text", [CLEAN, european(CLEAN), gui(), brainflow(15, 200)], ids=["table", "european", "gui", "brainflow"]
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_fuzzed_text_is_read_or_refused_and_never_crashes(read, text):
    random, outcomes = Random(0), set()
    scraps = [
        b"",
        b"nan",
        b"1e999",
        b"9" * 400,
        "−٣²".encode(),
        *(bytes([one]) for one in b',;"\n\r\t\0\xff%-'),
    ]
    for _ in range(300):
        content = bytearray(text.encode()[: random.choice([60, 300, 3000, 40_000])])
        for _ in range(random.randint(1, 5)):
            at = random.randrange(min(len(content), random.choice([150, 10**6])) + 1)
            content[at : at + random.choice([0, 1, 20])] = random.choice(scraps)
        try:
            outcomes.add(bool(describe(read(bytes(content)))["samples"]))
        except InputError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}
