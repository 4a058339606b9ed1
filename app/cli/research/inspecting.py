"""`inspect`."""

from collections import Counter
from pathlib import Path

from acquisition.files import ReadOptions, read_recording
from app.cli.common import arguments as o
from app.cli.common.terminal import say, say_json, say_table, tell
from controllers.flows.research import inspection
from controllers.workstation.workstation import Workstation
from models.eeg.montage import DEFAULT_MONTAGE
from models.errors import EegAuthError, InputError


@o.reads_files
def inspect(
    file: Path,
    as_json: o.Json = False,
    plot: Path | None = o.option("Draw traces and spectra.", "FILE.png"),
    reading: ReadOptions = o.AS_SAVED,
) -> None:
    """Say what was understood of a recording, and how good each channel is."""
    if plot and plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError("--plot takes a file name that ends in .png, .svg or .pdf.")
    if plot:
        o.check_output(plot)
    recording = read_recording(file, reading)
    preferred: tuple[str, ...] = DEFAULT_MONTAGE
    try:
        preferred = Workstation().preferences.headset.channels
    except EegAuthError as error:
        tell(error)
    facts = inspection.describe(recording, None if reading.channels or reading.montage else preferred)
    for note in (*facts["notes"], *facts["channel_notes"], *facts["why_unusable"], *facts["fit_advice"]):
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
    return say_table(("Channel", "Quality", "4-43 Hz (µV)", "Mains (µV)", "Contact"), rows)
