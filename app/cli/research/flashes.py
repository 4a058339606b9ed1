"""`spell` and `evaluate-pin`."""

from dataclasses import asdict, fields
from pathlib import Path

from acquisition.files import ReadOptions
from app.cli.common import arguments as o
from app.cli.common.terminal import say, say_json, say_table, tell
from controllers.flows.common.exports import write_csv
from controllers.flows.common.shipped import shipped_family, shipped_pad_background
from controllers.flows.research.evaluation.judging_model import shipped_model
from controllers.flows.research.people import load_pad_people
from controllers.flows.research.reports.rates import percent, with_interval
from controllers.flows.research.speller import Speller, calibration_in
from controllers.workstation.workstation import Workstation
from models.errors import InputError
from models.pad.pin import check_montage
from models.pad.stopping import Stopping
from models.research.pad_recognition import PAD_ATTEMPT_COLUMNS, Recognition, RecognitionExperiment
from models.research.pad_typing import COMPUTED, PinExperiment, PinRates
from models.research.training_overlap import met_note
from models.scoring.boundaries import HeadsetKind


def spell(
    calibration: Path | None = o.option(
        "From `record --flashes speller`, in place of calibrating now.", "FILE"
    ),
) -> None:
    """Type by attention on the 6 × 6 speller. The text is printed on closing. The screen flashes."""
    from app.window import run_flashes

    workstation, calibrated = Workstation(), None
    check_montage(workstation.preferences.headset.channels)
    if calibration:
        calibrated = calibration_in(calibration, workstation.preferences.headset.channels)
    if calibrated and calibrated[1].whole_keys:
        tell("That calibration lights whole keys, and keeps that look. A new one flashes far less.")
    speller = Speller(calibrated)
    try:
        run_flashes(workstation, speller.spell)
    finally:
        say(speller.text)


@o.reads_files
def evaluate_pin(
    folder: o.Folder,
    as_json: o.Json = False,
    report: o.Report = None,
    stopping: Stopping = Stopping.POSTERIOR,
    reading: ReadOptions = o.AS_SAVED,
    refit_prior: bool = o.flag(
        "--refit-prior", "Always so: the scorer has seen neither the owner nor the impostor.", on=True
    ),
    trained_as: o.TrainedAs = "",
    scores: o.Scores = None,
    figures: o.Figures = None,
) -> None:
    """Measure the pad's typing, and how it recognises its wearer. Each person's first file calibrates.

    For another lab's P300 recordings, name the markers: --cues 2=target,1=other.
    """
    o.check_report(report)
    o.check_new_file(scores)
    o.check_figures(figures)
    people, used = load_pad_people(folder, reading, (notes := list[str]()).append)
    try:
        experiment = PinExperiment(
            {name: [file.selections for file in one.files] for name, one in people.items()}
        )
    except InputError:
        for note in notes:
            tell(note)
        raise
    wearers = RecognitionExperiment(people, shipped_family(), used, trained_as)
    margin = "The pad counts this headset as " + (
        "unmeasured, and adds a margin."
        if wearers.headset_kind is HeadsetKind.UNMEASURED
        else "measured, so its margin is 0."
    )
    experiment.notes += [*notes, str(shipped_model()), margin]
    experiment.notes.append(met_note(wearers.met, len(wearers.names), held_out=True))
    recognition = wearers.measure(shipped_pad_background()) if wearers.is_possible else None
    experiment.notes += (
        [] if recognition else ["Recognition takes two people, and four attended keys in a later file."]
    )
    experiment.notes += (
        [] if experiment.has_rounds else ["The flashes come in no rounds, so there are no typing figures."]
    )
    for note in experiment.notes:
        tell(note)
    rules = {rule: experiment.measure(rule) for rule in (Stopping if experiment.has_rounds else ())}
    if report or figures:
        from controllers.flows.research.reports.pad import pad_report

        o.save_report(
            pad_report(folder.resolve().name, experiment, rules, recognition, used), report, figures
        )
    if scores:
        write_csv(
            scores, PAD_ATTEMPT_COLUMNS, wearers.attempts(shipped_pad_background()) if recognition else ()
        )
        tell(f"Wrote {scores}.")
    if as_json:
        facts = {
            "people": len(experiment.people),
            "people_met": wearers.met,
            "stopping": stopping,
            "computed": COMPUTED,
            "notes": experiment.notes,
        }
        typing = asdict(rules[stopping]) if rules else dict.fromkeys(item.name for item in fields(PinRates))
        every_rule = {rule: asdict(rates) for rule, rates in rules.items()}
        return say_json(
            facts | typing | {"rules": every_rule, "recognition": recognition and asdict(recognition)}
        )
    if rules:
        _say_typing(experiment, rules, stopping)
    return _say_recognition(recognition) if recognition else None


def _say_recognition(found: Recognition) -> None:
    say(f"Recognising the wearer, among {found.people} people; 95% intervals from resampling them")
    parts = {"All": found, "Same day": found.same_day, "Later days": found.later_days}
    alone, levels = [], []
    for title, part in ((title, part) for title, part in parts.items() if part):
        each = percent(part.spectrum_eer), percent(part.responses_eer)
        alone.append((title, part.owners, with_interval(part.eer, part.eer_interval), *each))
        for level, r in part.levels.items():
            far = with_interval(r.far, r.far_interval), f"{r.false_accepts} of {r.impostor_attempts}"
            frr = with_interval(r.frr, r.frr_interval), f"{r.false_rejects} of {r.genuine_attempts}"
            levels.append((title, level, *far, *frr, f"{r.guess_rate:.0e}"))
    say_table(("Owners' attempts", "Of people", "EER", "Spectrum alone", "Responses alone"), alone)
    say_table(
        ("Owners' attempts", "Level", "FAR, knowing the PIN", "Count", "FRR", "Count", "Guessing*"), levels
    )
    length = f" The whole login takes {found.login_seconds:.0f} s." if found.login_seconds else ""
    say(f"* Computed, for four digits.{length}")


def _say_typing(experiment: PinExperiment, rules: dict[Stopping, PinRates], stopping: Stopping) -> None:
    chosen = rules[stopping]
    say(
        f"{len(experiment.people)} people, {chosen.symbols} symbols, {chosen.idle_selections} idle selections"
    )
    rows = []
    for rule, r in sorted(rules.items(), key=lambda pair: pair[0] is not stopping):
        symbols = percent(r.symbol_accuracy), f"{r.mean_rounds:.1f}", percent(r.idle_typed_rate)
        rows.append(
            (rule, *symbols, percent(r.pin_success), f"{r.pin_seconds:.0f}", f"{r.replay_pass_rate:.1e}")
        )
    say_table(("Stopping", "Symbols", "Rounds", "Idle typed", "4 digits*", "Seconds*", "Replay*"), rows)
    return say("* Computed from single symbols, not observed.")
