"""Rebuilding what ships: `train`, `fit-prior` and `fit-pad-prior`."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from acquisition.files import ReadOptions
from app.cli.common import arguments as o
from app.cli.common.terminal import progress_bar, say, say_table, tell
from app.cli.research.evaluating import load_people
from app.cli.research.public_data import AcceptTerms, People, as_folder
from controllers.flows.common.shipped import shipped_family
from controllers.flows.research import people as flow
from controllers.flows.research.public_data import is_public
from controllers.flows.research.reports.rates import percent
from controllers.workstation.workstation import Workstation
from db.private_files import write_chosen, writing_chosen
from models.errors import InputError
from models.research import covariance_fit
from models.research.evaluation.model_comparison import ModelComparison
from models.research.evaluation.protocols import subject_of


def fit_prior(folder: o.Folder, file: Annotated[Path, typer.Argument(help="Where the JSON goes.")]) -> None:
    """Fit the covariances that shortlist users for `identify`. This rebuilds the shipped ones."""
    o.check_output(file, program_too=False)
    subjects = [subject for person in load_people(folder, ReadOptions()) if (subject := subject_of(person))]
    fitted = covariance_fit.fit_covariances(subjects).as_json()
    write_chosen(
        file,
        json.dumps({"fitted_on": folder.resolve().name, **fitted}).encode() + b"\n",
        failure=InputError,
        program_too=False,
    )
    say(f"Wrote {file}, from {len(subjects)} people.")


def train(
    file: Annotated[Path, typer.Argument(help="Where the model goes, as .npz.")],
    folders: Annotated[
        list[Path] | None, typer.Argument(help="Sets whose people were each recorded on one day.")
    ] = None,
    across_days: list[Path] | None = o.option("A set with people on several days.", "FOLDER"),
    seed: Annotated[int, typer.Option(min=0)] = 0,
    headset: list[str] | None = o.option(
        "Sets, by folder name, that one kind of headset recorded.", "NAME=SET,SET"
    ),
    dry: list[str] | None = o.option("A headset with dry electrodes.", "NAME"),
    people: People = "",
    channels: o.Channels = None,
    check: list[Path] | None = o.option("Other people, to compare it with the shipped model on.", "FOLDER"),
    accept_terms: AcceptTerms = False,
) -> None:
    """Train the scorer on sets laid out as FOLDER/PERSON/RECORDING, or on moabb:NAME."""
    import numpy as np

    from controllers.flows.research import training
    from controllers.flows.research.evaluation import model_check

    o.check_output(file, program_too=False)
    folders, across_days = (
        [as_folder(each, people if is_public(each) else "", channels, accept_terms) for each in some or ()]
        for some in (folders, across_days)
    )
    named = [text.partition("=") for text in headset or []]
    headsets = {folder: name for name, _, sets in named for folder in sets.split(",")}
    if set(headsets) - {folder.resolve().name for folder in (*folders, *across_days)}:
        raise InputError("--headset takes NAME=SET,SET, where each SET is the name of a folder given.")
    headset_kind = Workstation().preferences.headset.amplifier.headset_kind
    with progress_bar() as progress:
        family = training.train(folders, across_days, seed, progress, headsets, dry or (), channels)
        found = []
        for done, folder in enumerate(tested := [*(across_days or folders), *(check or ())]):
            progress("Comparing with the shipped model", done / len(tested))
            try:
                found.append(model_check.on_folder(folder, shipped_family(), family, headset_kind, channels))
            except InputError as error:
                tell(f"{folder.name} cannot compare the two models. {error}")
        family = model_check.with_record(family, found)
    with writing_chosen(file, failure=InputError, program_too=False) as output:
        np.savez_compressed(output, allow_pickle=False, **family.arrays)
    say_comparisons(found)
    say(f"Wrote {file}.")
    if not check:
        tell("A model of few people may fail on another rig. --check FOLDER compares it on other recordings.")
    tell("To have a site use it: eegauth admin model install FILE --as ADMIN")


def say_comparisons(found: Sequence[ModelComparison]) -> None:
    if not found:
        tell("Warning: nobody could be tested, so this model is unmeasured. --check FOLDER names recordings.")
        return
    say("At level intermediate, on people whose recordings neither model learned from:")
    rows = (
        (
            one.people or "this site's users",
            f"{one.genuine_attempts} / {one.impostor_attempts}",
            name,
            *map(percent, (rates.eer, rates.far, rates.frr)),
            "clearly worse" if name == "new" and one.is_clearly_worse else "",
        )
        for one in found
        for name, rates in (("shipped", one.shipped), ("new", one.new))
    )
    say_table(("People", "Owners' / impostors' attempts", "Model", "EER", "FAR", "FRR", ""), rows)


def fit_pad_prior(
    file: Annotated[Path, typer.Argument(help="Where the JSON goes.")],
    folders: Annotated[list[Path], typer.Argument(help="Sets of flashes, as for `evaluate-pin`.")],
) -> None:
    """Fit how impostors score on the pad. This rebuilds the shipped figures; run it after `train`."""
    from models.research import pad_recognition

    o.check_output(file, program_too=False)
    sets = []
    for folder in folders:
        people, channels = flow.load_pad_people(folder, ReadOptions())
        sets.append((pad_recognition.RecognitionExperiment(people, shipped_family(), channels), people))
    fitted = pad_recognition.fit_pad_background(sets)
    if len(fitted.pairs) < 6:
        raise InputError("It takes three people of one set, each with a usable calibration. Add recordings.")
    write_chosen(file, json.dumps(fitted.as_json()).encode() + b"\n", failure=InputError, program_too=False)
    say(f"Wrote {file}, from {len(fitted.pairs)} pairs of people.")
