"""`spell` and `evaluate-pin`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from acquisition.files import ReadOptions, read_recording
from app.cli import arguments as o
from app.cli.terminal import say, say_json, say_table, tell
from app.figures import percent
from app.workstation import LocalWorkstation
from controllers.flows.evaluation import load_flash_sessions
from controllers.flows.speller import Speller
from db.private_files import writing_chosen
from models.montage import locate
from models.p300.decoder import calibrate
from models.p300.flashes import selections_of
from models.p300.pin import check_montage
from models.p300.stopping import Stopping
from models.p300.study import COMPUTED, PinStudy


def spell(
    calibration: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="From `record --flashes speller`, in place of calibrating now."),
    ] = None,
) -> None:
    """Type by attention on the 6 × 6 speller. The text is printed on closing. The screen flashes."""
    from app.window import run_flashes

    workstation, calibrated = LocalWorkstation(), None
    check_montage(workstation.preferences.headset.channels)
    if calibration:
        recording = read_recording(calibration)
        locate(recording.channels, workstation.preferences.headset.channels)
        calibrated = recording.channels, calibrate(selections_of(recording)).decoder
    speller = Speller(calibrated)
    try:
        run_flashes(workstation, speller.spell)
    finally:
        say(speller.text)


def evaluate_pin(
    folder: o.Folder,
    as_json: o.Json = False,
    report: Annotated[Path | None, typer.Option(metavar="FILE.html", help="Write a report.")] = None,
    stopping: Stopping = Stopping.POSTERIOR,
    channels: o.Channels = None,
) -> None:
    """Measure the pad's decoder on recordings of flashes. Each person's first file calibrates."""
    if report:
        o.check_output(report)
    study = PinStudy(load_flash_sessions(folder, ReadOptions(channels=channels)))
    for note in study.notes:
        tell(note)
    rules = {rule: study.measure(rule) for rule in Stopping}
    if report:
        from app.report import render_pin_report

        with writing_chosen(report, private=False) as file:
            file.write(render_pin_report(study, rules, folder.resolve().name).encode())
        tell(f"Wrote {report}.")
    if as_json:
        facts = {
            "people": len(study.people),
            "stopping": stopping,
            "computed": COMPUTED,
            "notes": study.notes,
        }
        return say_json(
            facts | asdict(rules[stopping]) | {"rules": {rule: asdict(r) for rule, r in rules.items()}}
        )
    chosen = rules[stopping]
    say(f"{len(study.people)} people, {chosen.symbols} symbols, {chosen.idle_selections} idle selections")
    rows = (
        (
            rule,
            percent(r.symbol_accuracy),
            f"{r.mean_rounds:.1f}",
            percent(r.idle_typed_rate),
            percent(r.pin_success),
            f"{r.pin_seconds:.0f}",
            f"{r.replay_pass_rate:.1e}",
        )
        for rule, r in sorted(rules.items(), key=lambda pair: pair[0] is not stopping)
    )
    say_table(("Stopping", "Symbols", "Rounds", "Idle typed", "4 digits*", "Seconds*", "Replay*"), rows)
    return say("* Computed from single symbols, not observed.")
