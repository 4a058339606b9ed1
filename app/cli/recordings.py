"""`inspect`, `record` and `emulate`."""

import re
from collections import Counter
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from threading import Event
from typing import Annotated, Literal

import typer

from acquisition.emulator import CytonEmulator
from acquisition.files import ReadOptions, read_recording
from acquisition.recorder import Recorder
from acquisition.wearers import Playback, SimulatedPerson, Sines, Wearer
from app import inspection
from app.cli import arguments as o
from app.cli.terminal import say, say_json, say_table, show_prompt, tell
from app.workstation import LocalWorkstation
from controllers.flows import exports
from controllers.flows.speller import FlashRecorder
from models.accounts import clean_name
from models.errors import CancelledError, EegAuthError, InputError
from models.montage import DEFAULT_MONTAGE, choose_channels, format_montage
from models.p300.flashes import PAD, SPELLER, recording_of


def inspect(
    file: Path,
    as_json: o.Json = False,
    plot: Annotated[Path | None, typer.Option(metavar="FILE.png", help="Draw traces and spectra.")] = None,
    rate: o.Rate = None,
    unit: o.UnitOption = None,
    montage: o.Montage = None,
    channels: o.Channels = None,
    cues: o.Cues = None,
) -> None:
    """Say what was understood of a recording, and how good each channel is."""
    if plot and plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError("--plot takes a file name that ends in .png, .svg or .pdf.")
    if plot:
        o.check_output(plot)
    recording = read_recording(file, ReadOptions(rate, unit, montage, channels, cues))
    preferred: tuple[str, ...] = DEFAULT_MONTAGE
    try:
        preferred = LocalWorkstation().preferences.headset.channels
    except EegAuthError as error:
        tell(error)
    facts = inspection.describe(recording, None if channels or montage else preferred)
    for note in (*facts["notes"], *facts["why_unusable"]):
        tell(note)
    if plot:
        inspection.plot(recording, plot)
    if as_json:
        return say_json(facts)
    say(
        f"{recording.format}: {len(recording.channels)} channels, "
        f"{recording.seconds:.1f} s at {recording.rate:g} Hz"
    )
    counts = {**facts["trials"], "plain windows": facts["plain_windows"], "usable": facts["usable_trials"]}
    say("Trials: " + ", ".join(f"{count} {kind}" for kind, count in counts.items()))
    say(f"Enrolment would use: {', '.join(facts['used_channels']) or 'nothing'}")
    events = Counter(event["kind"] for event in facts["events"])
    say("Events: " + (", ".join(f"{count} {kind}" for kind, count in events.items()) or "none"))
    rows = ((name, *quality.values()) for name, quality in facts["quality"].items())
    return say_table(("Channel", "Quality", "4-43 Hz (µV)", "Mains (µV)"), rows)


def record(
    folder: Annotated[Path, typer.Argument(help="The data set's folder.")],
    person: Annotated[str, typer.Argument(help="The person's own folder in it.")],
    trials: Annotated[int, typer.Option(min=2, max=1000, help="Trials of 4 s.")] = 40,
    flashes: Annotated[
        Literal["pad", "speller"] | None,
        typer.Option(help="Record flashing keys instead, for `evaluate-pin`."),
    ] = None,
    selections: Annotated[
        int | None, typer.Option(min=3, max=200, help="Keys to attend; 3 minutes' worth unless set.")
    ] = None,
) -> None:
    """Run the cues and save the raw session as FOLDER/PERSON/TIME_raw.fif, ready for `evaluate`."""
    person = clean_name(person)
    if re.search(r'[/\\:*?"<>|]|^\.|^__', person):
        raise InputError(
            "“{name}” cannot name a folder. Use letters, digits, spaces and dashes.", name=person
        )
    path = folder / person / f"{datetime.now(UTC):%Y%m%d-%H%M%S}_raw.fif"
    o.check_output(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    if flashes:
        return _record_flashes(path, FlashRecorder(PAD if flashes == "pad" else SPELLER, selections))
    with LocalWorkstation().reader() as reader:
        recorder = Recorder(reader, show_prompt)
        try:
            recorder.record(trials)
        finally:
            if recorder.cues:
                exports.write_recording(path, recorder.recording)
                say(f"Saved {len(recorder.cues)} trials of raw EEG, unencrypted, in {path}")


def _record_flashes(path: Path, recorder: FlashRecorder) -> None:
    from app.window import run_flashes

    workstation = LocalWorkstation()
    try:
        run_flashes(workstation, recorder.record)
    finally:
        if recorder.selections:
            exports.write_recording(
                path, recording_of(recorder.selections, workstation.preferences.headset.channels)
            )
            say(f"Saved {len(recorder.selections)} selections of raw EEG, unencrypted, in {path}")
    if not recorder.selections:
        raise CancelledError


def emulate(
    file: Annotated[Path | None, typer.Option("--from", metavar="FILE", help="Play this recording.")] = None,
    person: Annotated[
        int | None, typer.Option(min=0, help="Play the simulated person with this number.")
    ] = None,
    speed: Annotated[float, typer.Option(min=0.1, max=100, help="Times real speed.")] = 1.0,
    rate: o.Rate = None,
    unit: o.UnitOption = None,
    montage: o.Montage = None,
    channels: o.Channels = None,
) -> None:
    """Be a Cyton on a pseudo-terminal until Ctrl+C, and print its port. By default it plays a 10 Hz sine."""
    wearer: Wearer = Sines([(10, 50)] * 8) if person is None else SimulatedPerson(person)
    names: tuple[str, ...] = DEFAULT_MONTAGE
    if file:
        recording = read_recording(file, ReadOptions(rate, unit, montage, channels))
        recording = choose_channels(recording) if len(recording.channels) > 8 else recording
        for note in recording.notes:
            tell(note)
        wearer, names = Playback(recording), recording.channels[:8]
    with CytonEmulator(wearer, speed) as emulator, suppress(KeyboardInterrupt):
        say(emulator.port)
        tell(
            f"Set the port to that, and the montage to {format_montage(dict(enumerate(names)))}. "
            "Ctrl+C stops."
        )
        Event().wait()
