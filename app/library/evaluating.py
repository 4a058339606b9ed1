"""`eegauth.evaluate`, and its result."""

import json
import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from acquisition.files import ReadOptions
from app.library.reading import listed, mapped
from controllers.flows.admin.site_model import SHIPPED
from controllers.flows.common.exports import to_json
from controllers.flows.research import public_data
from controllers.flows.research.evaluation import measuring
from controllers.flows.research.evaluation.judging_model import judging_model, model_warnings
from controllers.flows.research.evaluation.measuring import Measurement
from controllers.flows.research.reports.rates import difference, with_interval
from controllers.workstation.workstation import Workstation
from models.accounts.policy import FULL_ENROLMENT_TRIALS, parse_choice
from models.errors import InputError
from models.research.evaluation.estimators import method_maker
from models.research.evaluation.protocols import Options, Protocol
from models.research.evaluation.results import ATTEMPT_COLUMNS
from models.scoring.levels import Level

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class Evaluation:
    """What `evaluate` found. Every key of `eegauth evaluate --json` is an attribute, and rates are fractions.

    Attributes
    ----------
    eer : float
        Our method's equal error rate. `eer_interval` holds its 95% interval.
    levels : dict
        For each security level its `far`, `frr`, `mean_trials` and so on, of an attempt's first 8 trials. Its
        `visit` holds `far`, `far_any_account`, `frr` and `mean_seconds` of whole visits.
    fnmr_at_fmr, failure_to_enrol, failure_to_acquire, days_since_enrolment
        The figures of ISO/IEC 19795. Each level also has its `fmr` and `fnmr`.
    compared : list of dict
        The same for each of your methods, with `eer_difference` (its EER less ours), the paired
        `eer_difference_interval`, and `failed_attempts`.
    warnings : list of str
        Whatever makes these figures too good, or leaves something out.
    """

    eer: float
    eer_interval: list[float]
    people: int
    levels: dict[str, dict[str, Any]]
    compared: list[dict[str, Any]]
    warnings: list[str]

    def __init__(self, measured: Measurement) -> None:
        self._measured = measured
        vars(self).update(self.to_dict())

    if TYPE_CHECKING:

        def __getattr__(self, key: str) -> Any: ...

    def to_dict(self) -> dict[str, Any]:
        """What `eegauth evaluate --json` prints."""
        return dict(json.loads(to_json(self._measured.as_json())))

    @property
    def attempts(self) -> "DataFrame":
        """One row for each attempt of each method, with the columns of `--scores`."""
        from pandas import DataFrame

        return DataFrame(self._measured.evaluation.attempts(), columns=ATTEMPT_COLUMNS)

    @property
    def figures(self) -> "dict[str, Figure]":
        """New Matplotlib figures: "det" and "roc" of every method, and "scores" of ours."""
        from controllers.flows.research.reports.logins import login_figures

        return login_figures(self._measured.evaluation)

    def save_report(self, path: str | os.PathLike[str]) -> None:
        """Write the web page of `--report`."""
        from controllers.flows.research.reports.logins import login_report

        login_report(Path(path).stem, self._measured).save_page(Path(path))

    def __repr__(self) -> str:
        evaluation = self._measured.evaluation
        ours, lines = evaluation.methods[0], [*self._measured.about, ""]
        usual = ours.levels[Level.INTERMEDIATE]
        far, frr = with_interval(usual.far, usual.far_interval), with_interval(usual.frr, usual.frr_interval)
        lines.append(f"{ours.method}: EER {with_interval(ours.eer, ours.eer_interval)}")
        if visit := usual.visit:
            whole = with_interval(visit.far, visit.far_interval), with_interval(visit.frr, visit.frr_interval)
            lines.append(f"  A whole visit at level intermediate: FAR {whole[0]}, FRR {whole[1]}")
        lines.append(f"  Its first 8 trials: FAR {far}, FRR {frr}")
        for one in evaluation.compared:
            more = difference(*evaluation.difference(one).values())
            lines.append(f"{one.method}: EER {with_interval(one.eer, one.eer_interval)}, or {more} from ours")
        return "\n".join(lines)


def evaluate(
    data: str | os.PathLike[str] | Mapping[Any, Any],
    methods: Mapping[str, Any] | None = None,
    *,
    protocol: str = "forward",
    channels: Sequence[str] | None = None,
    enroll_sessions: int = 1,
    enroll_trials: int = FULL_ENROLMENT_TRIALS,
    site_size: int | None = None,
    refit_prior: bool = True,
    board: str = "",
    model: str | Path | None = None,
    cues: Mapping[Any, str] | None = None,
    trained_as: str = "",
    people: Sequence[int] | None = None,
    accept_terms: bool = False,
) -> Evaluation:
    """Measure our login's error rates, and those of your own methods on the same attempts.

    The options and their defaults are those of `eegauth evaluate`. Each warning is also raised as a
    `UserWarning`.

    Parameters
    ----------
    data : folder, "moabb:NAME" or dict
        A dict goes from each person's name to their sessions in time order: a list, or a dict by name.
        A session is anything that `read` takes.
    methods : dict, optional
        By the name to show: a scikit-learn or pyRiemann estimator, or a class with `enrol` and `score`.
        An estimator is fitted on X of shape (windows, channels, samples), in µV without hum, and on y, which
        is 1 for the owner and 0 for other people than the tested impostor.
    protocol : {"forward", "leave-one-out"}
        Enrol the first sessions and test the later ones, or test each session against all the others.
    channels : sequence of str, optional
        Unless given: all live channels up to eight, and of a larger cap the montage `pad` or `central`.
    enroll_sessions, enroll_trials : int
        How many sessions "forward" enrols, and how many trials of each; 0 takes all trials.
    site_size : int, optional
        The most users that our method's site has, the owner included.
    refit_prior : bool
        Judge each pair by a model that learned from neither. Without it, people whom the model has met
        flatter the figures.
    board : str, optional
        The board that recorded them, such as "cyton", for the margin that it gets live.
    model : path, optional
        A file from `eegauth train`, or "site" for this workstation's. The shipped model unless given.
    cues : dict, optional
        The recordings' own labels for the hands, as in ``{1: "left", 2: "right"}``.
    trained_as : str, optional
        The training set that these recordings are a copy of. Its people are then held out.
    people : sequence of int, optional
        Which people of a MOABB set.
    accept_terms : bool
        Accept a MOABB set's terms of use.

    Returns
    -------
    Evaluation
    """
    if min(enroll_sessions, enroll_trials + 1, 1 if site_size is None else site_size) < 1:
        raise InputError("enroll_sessions and site_size must be 1 or more, and enroll_trials 0 or more.")
    if not isinstance(methods or {}, Mapping) or not isinstance(data, str | os.PathLike | Mapping):
        raise InputError("data is a folder, a MOABB name or a dict of people, and methods a dict by name.")
    makers = {str(name): method_maker(str(name), given) for name, given in (methods or {}).items()}
    judge = judging_model(Workstation().site, model)
    reading = ReadOptions(channels=listed(channels), cues=mapped(cues))
    found: Path | Mapping[Any, Any] = data if isinstance(data, Mapping) else Path(data)
    if isinstance(source := found, Path):
        found = public_data.as_folder(
            source, listed(people) or "", reading.channels, accept_terms, print, lambda *_: None
        )
        trained_as = trained_as or (public_data.known_as(source, found) if judge.name == SHIPPED else "")
    options = Options(
        protocol=Protocol(parse_choice("protocol", protocol, tuple(Protocol))),
        enroll_sessions=enroll_sessions,
        enroll_trials=enroll_trials,
        site_size=site_size,
        refit_prior=refit_prior or bool(trained_as),
        trained_as=trained_as,
    )
    notes = model_warnings(Workstation().site, judge, "model='site' measures that one.")
    measured = measuring.evaluate(
        measuring.Recordings(found, reading, board), options, judge, compared=makers, notes=notes
    )
    if measured.broken:
        raise measured.broken[0]
    for warning in measured.warnings:
        warnings.warn(warning.removeprefix("Warning: "), stacklevel=2)
    return Evaluation(measured)
