"""`evaluate` and `bands`."""

from dataclasses import asdict
from pathlib import Path

from acquisition.files import ReadOptions
from app.cli.common import arguments as o
from app.cli.common.terminal import progress_bar, say, say_json, say_table, tell
from app.cli.research.public_data import AcceptTerms, People, Source, as_folder
from controllers.flows.admin.site_model import SHIPPED
from controllers.flows.common.exports import write_csv
from controllers.flows.research import people as flow
from controllers.flows.research.evaluation import measuring
from controllers.flows.research.evaluation.judging_model import judging_model, model_warnings
from controllers.flows.research.evaluation.measuring import kind_of_board
from controllers.flows.research.evaluation.own_methods import load_methods
from controllers.flows.research.public_data import known_as
from controllers.flows.research.reports.rates import difference, percent, with_interval
from controllers.workstation.workstation import Workstation
from models.accounts.policy import FULL_ENROLMENT_TRIALS, QUICK_ENROLMENT_TRIALS, Method
from models.errors import InputError
from models.research.band_search import search_bands
from models.research.evaluation.people import Person
from models.research.evaluation.protocols import Options, Protocol
from models.research.evaluation.results import ATTEMPT_COLUMNS, Evaluation, MethodResult
from models.scoring.levels import Level


def load_people(
    folder: Path, reading: ReadOptions, blink_projection: bool = False, keep_raw: bool = False
) -> list[Person]:
    with progress_bar() as progress:
        people, notes = flow.load_people(folder, reading, blink_projection, progress, keep_raw=keep_raw)
    for note in notes:
        tell(note)
    return people


@o.reads_files
def evaluate(
    folder: Source,
    as_json: o.Json = False,
    report: Path | None = o.option("Write a report of all methods.", "FILE.html"),
    method: Method = Method.CALIBRATED,
    protocol: Protocol = Protocol.FORWARD,
    enroll_sessions: int = o.option("Sessions that `forward` enrols.", default=1, min=1),
    enroll_trials: int = o.option("Trials of each; 0 for all.", default=FULL_ENROLMENT_TRIALS, min=0),
    site_size: int | None = o.option("Enrolled users at most, the owner included.", min=1),
    refit_prior: bool = o.flag(
        "--refit-prior/--no-refit-prior", "Judge by a model that saw neither owner nor impostor.", on=True
    ),
    update_templates: bool = o.flag("--update-templates", "Let confident logins refresh templates."),
    katz: bool = o.flag("--katz", "Add Katz's fractal dimension to classic."),
    personal_bands: bool = o.flag("--personal-bands", "Add each owner's best bands to classic."),
    blink_projection: bool = o.flag("--blink-projection", "Project blinks out of each trial."),
    reading: ReadOptions = o.AS_SAVED,
    scores: o.Scores = None,
    compare: list[str] | None = o.option(
        "Run your own method or estimator on the same attempts.", "[LABEL=]MODULE:NAME"
    ),
    board: str = o.option("The board that recorded them, for the margin that it gets live.", default=""),
    unseen_headset: bool = o.flag(
        "--unseen-headset", "Judge by a model that never met this headset, as an unmeasured one."
    ),
    trained_as: o.TrainedAs = "",
    figures: o.Figures = None,
    people: People = "",
    model: Path | None = o.option(
        "Judge by this model from `train`, or by `site`: the installed one.", "FILE.npz"
    ),
    accept_terms: AcceptTerms = False,
) -> None:
    """Measure the login's error rates on a folder of recordings."""
    o.check_report(report)
    o.check_new_file(scores)
    o.check_figures(figures)
    theirs, judge = load_methods(compare or []), judging_model(Workstation().site, model)
    kind_of_board(board)  # Before a download.
    source, folder = folder, as_folder(folder, people, reading.channels, accept_terms)
    trained_as = trained_as or (known_as(source, folder) if judge.name == SHIPPED else "")
    options = Options(
        method=method,
        protocol=protocol,
        enroll_sessions=enroll_sessions,
        enroll_trials=enroll_trials,
        site_size=site_size,
        refit_prior=refit_prior or bool(trained_as),
        update_templates=update_templates,
        katz=katz,
        personal_bands=personal_bands,
        blink_projection=blink_projection,
        unseen_headset=unseen_headset,
        trained_as=trained_as,
    )
    with progress_bar() as progress:
        measured = measuring.evaluate(
            measuring.Recordings(folder, reading, board),
            options,
            judge,
            compared=theirs,
            all_of_ours=bool(report or figures),
            notes=model_warnings(Workstation().site, judge, "--model site measures that one."),
            progress=progress,
            tell=tell,
        )
    evaluation = measured.evaluation
    if scores:
        write_csv(scores, ATTEMPT_COLUMNS, evaluation.attempts())
        tell(f"Wrote {scores}.")
    if report or figures:
        from controllers.flows.research.reports.logins import login_report

        o.save_report(login_report(folder.resolve().name, measured), report, figures)
    if measured.broken:
        raise measured.broken[0]
    return say_json(measured.as_json()) if as_json else _say_evaluation(evaluation)


def _say_visits(result: MethodResult) -> None:
    visits = {level: rates.visit for level, rates in result.levels.items() if rates.visit}
    usual = visits[Level.INTERMEDIATE]
    say("Brackets hold 95% intervals from resampling people.")
    say(f"Whole visits, {usual.genuine_visits} by owners and {usual.impostor_visits} by strangers:")
    rows = (
        (
            level,
            with_interval(visit.far, visit.far_interval),
            with_interval(visit.far_any_account, visit.far_any_account_interval),
            with_interval(visit.frr, visit.frr_interval),
            f"{visit.mean_seconds:.0f}",
        )
        for level, visit in visits.items()
    )
    say_table(("Level", "FAR, one account", "FAR, any account", "FRR", "Seconds"), rows)


def _say_evaluation(evaluation: Evaluation) -> None:
    result, experiment, who = evaluation.methods[0], evaluation.experiment, evaluation.identification
    usual = result.levels[Level.INTERMEDIATE]
    say(
        f"{result.method}, {experiment.options.protocol}: {len(experiment.people)} people, "
        f"EER {with_interval(result.eer, result.eer_interval)}"
    )
    _say_visits(result)
    say(f"One try, of {usual.genuine_attempts} genuine and {usual.impostor_attempts} impostor attempts:")
    rows = []
    for level, r in result.levels.items():
        rates = with_interval(r.far, r.far_interval), with_interval(r.frr, r.frr_interval)
        rows.append((level, *rates, percent(r.retry_rate), f"{r.mean_trials:.1f}", f"{r.mean_seconds:.0f}"))
    say_table(("Level", "FAR", "FRR", "Retry", "Trials", "Seconds"), rows)
    say(
        f"Without bad signals: FMR {percent(usual.fmr)} and FNMR {percent(usual.fnmr)} at intermediate; FNMR "
        f"{percent(result.scores.fnmr_at(0.01))} at an FMR of 1%, and "
        f"{percent(result.scores.fnmr_at(0.001))} at 0.1%"
    )
    say(
        f"Failure to enrol {percent(experiment.failure_to_enrol)}, and to acquire "
        f"{percent(result.scores.failure_to_acquire)}"
    )
    if ages := [f"{one.days}: {percent(one.frr)} of {one.attempts}" for one in result.by_age]:
        say(f"FRR by days since enrolment: {'; '.join(ages)}")
    say(
        f"Worst at intermediate: FRR {percent(usual.worst_frr.rate)} for {usual.worst_frr.name}, "
        f"FAR {percent(usual.worst_far.rate)} against {usual.worst_far.name}"
    )
    for other in evaluation.compared:
        at = other.levels[Level.INTERMEDIATE]
        say(
            f"{other.method}: EER {with_interval(other.eer, other.eer_interval)}, or "
            f"{difference(*evaluation.difference(other).values())} from ours; FRR {percent(at.frr)} "
            f"at the threshold that gives these attempts a FAR of {percent(at.far)}"
        )
    if result.pairs:
        say(
            f"Single pairs: TSR {percent(result.pairs.tsr)}, FAR {percent(result.pairs.far)}, "
            f"FRR {percent(result.pairs.frr)}"
        )
    if result.method is Method.CLASSIC:
        say(
            "Features that look Gaussian (D'Agostino-Pearson, given 20 trials a hand): "
            f"{percent(result.normality)}"
        )
    say(
        f"Identification: rank 1 {percent(who.rank1)} (band-power SVM {percent(who.svm_rank1)}), "
        f"users named {percent(who.users_named)}, strangers unknown {percent(who.strangers_unknown)}"
    )


@o.reads_files
def bands(
    folder: o.Folder,
    as_json: o.Json = False,
    reading: ReadOptions = o.AS_SAVED,
) -> None:
    """Search every band from 1 to 49 Hz for those that tell people apart."""
    people = load_people(folder, reading)
    trials = {person.name: [t for session in person.sessions for t in session.usable] for person in people}
    trials = {name: own for name, own in trials.items() if len(own) >= QUICK_ENROLMENT_TRIALS}
    if len(trials) < 2:
        raise InputError("The band search needs two people with 8 usable trials each. Add recordings.")
    found = search_bands(trials)
    if as_json:
        return say_json(asdict(found))
    rows = {"(general)": found.general, **found.personal}.items()
    return say_table(
        ("Person", "Bands (Hz)"), ((name, ", ".join(f"{a}-{b}" for a, b in own)) for name, own in rows)
    )
