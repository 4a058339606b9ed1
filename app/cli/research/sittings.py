"""`evaluate-guard`."""

from dataclasses import asdict
from typing import Annotated

import typer

from acquisition.files.options import ReadOptions
from app.cli.common import arguments as o
from app.cli.common.terminal import progress_bar, say, say_json, say_table, tell
from app.figures import with_interval
from app.shipped import shipped_library
from controllers.flows.research import sittings
from models.research.guard_rates import guard_rates


@o.reads_files
def evaluate_guard(
    folder: o.Folder,
    as_json: o.Json = False,
    report: o.Report = None,
    unseen_headset: Annotated[
        bool, typer.Option("--unseen-headset", help="Judge by a model that never met this headset.")
    ] = False,
    strict: Annotated[bool, typer.Option("--strict", help="As `guard --strict`.")] = False,
    reading: ReadOptions = o.AS_SAVED,
) -> None:
    """Measure the guard on continuous recordings: its false locks, and how soon it catches another wearer."""
    o.check_report(report)
    with progress_bar() as progress:
        runs, channels, notes = sittings.load_runs(folder, reading, progress)
        model, headset = sittings.model_without_headset(shipped_library(), channels)
        watched = sittings.watch_runs(
            runs, model if unseen_headset else shipped_library().model(), channels, strict, progress
        )
    met = (
        f"The model has met no {headset.capitalize()}, and so nobody who was recorded with one."
        if unseen_headset
        else "The model may have met these people, which flatters it: use --unseen-headset."
    )
    notes, rates = [f"Channels: {', '.join(channels)}.", met, *notes], guard_rates(watched)
    for note in notes:
        tell(note)
    if report:
        from app.guard_report import render_guard_report

        o.write_report(
            report,
            render_guard_report(watched, rates, folder.resolve().name, notes, strict, o.command_line()),
        )
    if as_json:
        locks = [
            {"person": run.person, "recording": run.name, **lock._asdict()}
            for run in watched
            for lock in run.locks
        ]
        return say_json(
            asdict(rates)
            | {"locks": locks, "strict": strict, "unseen_headset": unseen_headset, "notes": notes}
        )
    low, high = rates.false_locks_an_hour_interval
    say(
        f"{rates.people} people, {rates.hours:.1f} hours: {rates.false_locks} false locks, or "
        f"{rates.false_locks_an_hour:.2f} an hour ({low:.2f}-{high:.2f}); 95% intervals"
    )
    rows = (
        (
            kind,
            r.count,
            with_interval(r.caught_10s, r.caught_10s_interval),
            with_interval(r.caught_60s, r.caught_60s_interval),
            r.median_seconds,
        )
        for kind, r in rates.swaps.items()
    )
    return say_table(("Swap", "Count", "Caught in 10 s", "Caught in 60 s", "Median seconds"), rows)
