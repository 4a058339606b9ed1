"""`evaluate-guard`."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from acquisition.files.options import ReadOptions
from app.cli.common import arguments as o
from app.cli.common.terminal import progress_bar, say, say_json, say_table, tell
from controllers.flows.common.shipped import shipped_family
from controllers.flows.research import sittings
from controllers.flows.research.evaluation.judging_model import model_warnings, shipped_model
from controllers.flows.research.reports.rates import with_interval
from controllers.workstation.workstation import Workstation
from models.errors import InputError
from models.research.guard_clips import IN_TIME_SECONDS, Clip
from models.research.guard_rates import KINDS, guard_rates, swap_rates
from models.scoring.model import Model


@o.reads_files
def evaluate_guard(
    folder: o.Folder,
    as_json: o.Json = False,
    report: o.Report = None,
    unseen_headset: bool = o.flag(
        "--unseen-headset/--no-unseen-headset",
        "Judge by a model that never met this headset, nor its wearers.",
        on=True,
    ),
    strict: bool = o.flag("--strict", "As `guard --strict`."),
    reading: ReadOptions = o.AS_SAVED,
    removals: Path | None = o.option(
        "Labelled clips for the lifted swaps. Else `removals` beside FOLDER.", "FOLDER"
    ),
) -> None:
    """Measure the guard on continuous recordings: its false locks, and how soon it catches another wearer."""
    o.check_report(report)
    if (folder / sittings.LABELS).is_file():
        if report:
            raise InputError("A folder of labelled clips has no report. Use --json.")
        return _evaluate_clips(sittings.load_clips(folder, reading), unseen_headset, strict, as_json)
    beside = folder.resolve().parent / "removals"
    removals = removals or (beside if (beside / sittings.LABELS).is_file() else None)
    clips = sittings.load_clips(removals, ReadOptions()) if removals else []
    with progress_bar() as progress:
        runs, channels, notes, hashes = sittings.load_runs(folder, reading, progress)
        model, headset = sittings.model_without_headset(shipped_family(), channels, hashes)
        watched = sittings.watch_runs(
            runs, model if unseen_headset else shipped_family().model(), channels, strict, progress, clips
        )
    met = (
        f"The model has met no {headset.capitalize()}, and so nobody who was recorded with one."
        if unseen_headset
        else "The model may have met these people, which flatters it."
    )
    lifted = (
        f"Lifted swaps use the clips in {removals.name}." if removals else "Lifted swaps need --removals."
    )
    judge, rates = shipped_model(), guard_rates(watched)
    about = str(judge), "The guard has no headset's margin.", *model_warnings(Workstation().site, judge)
    notes = [f"Channels: {', '.join(channels)}.", *about, met, lifted, *notes]
    for note in notes:
        tell(note)
    if report:
        from controllers.flows.research.reports.guard import guard_report

        o.save_report(guard_report(folder.resolve().name, watched, rates, notes, strict), report)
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
            r.median_seconds and round(r.median_seconds, 1),
        )
        for kind, r in rates.swaps.items()
    )
    return say_table(("Swap", "Count", "Caught in 10 s", "Caught in 60 s", "Median seconds"), rows)


def _evaluate_clips(clips: Sequence[Clip], unseen_headset: bool, strict: bool, as_json: bool) -> None:
    def model_for(channels: Sequence[str]) -> Model:
        family = shipped_family()
        return sittings.model_without_headset(family, channels)[0] if unseen_headset else family.model()

    results = sittings.watch_clips(clips, model_for, strict)
    times = [one.seconds_to_lock for one in results if one.is_a_removal]
    in_time = sum(seconds is not None and seconds <= IN_TIME_SECONDS for seconds in times)
    unworn, own = [one for one in results if one.unworn_taken_for_worn is not None], results[: len(clips)]
    false_locks, learned = sum(one.false_locks for one in own), sum(one.learned_unworn for one in unworn)
    if as_json:
        return say_json(
            {
                "people": None,
                "hours": sum(one.worn_seconds for one in own) / 3600,
                "false_locks": false_locks,
                "swaps": {kind: asdict(swap_rates([])) for kind in KINDS},
                "removals": {"count": len(times), "locked_5s": in_time},
                "unworn": {"count": len(unworn), "learned": learned},
                "clips": [asdict(one) for one in results],
            }
        )
    say(
        f"Removals locked within {IN_TIME_SECONDS:g} s: {in_time} of {len(times)}. Unworn clips that were "
        f"learned: {learned} of {len(unworn)}. False locks: {false_locks}."
    )
    rows = (
        (
            one.file,
            one.kind,
            ("never" if one.is_a_removal else "")
            if one.seconds_to_lock is None
            else f"{one.seconds_to_lock:.1f}",
            "" if one.unworn_taken_for_worn is None else f"{one.unworn_taken_for_worn:.0%}",
            one.false_locks,
        )
        for one in results
    )
    return say_table(("Clip", "Kind", "Seconds to lock", "Taken for worn", "False locks"), rows)
