"""`decode`."""

from collections import Counter
from dataclasses import asdict
from statistics import fmean

from acquisition.files import ReadOptions
from app.cli.common import arguments as o
from app.cli.common.terminal import progress_bar, say, say_json, say_table, tell
from app.cli.research.public_data import AcceptTerms, People, Source, as_folder
from controllers.flows.research.decoding import decode_folder
from controllers.flows.research.reports.rates import percent
from models.imagery.decoding.banks import Bank
from models.imagery.decoding.pipeline import Classifier, Selector
from models.research.decoding_accuracy import Settings


@o.reads_files
def decode(
    folder: Source,
    as_json: o.Json = False,
    bank: Bank = Bank.FILTERS,
    classifier: Classifier = Classifier.SVM,
    selector: Selector = Selector.LAPLACIAN,
    train_sessions: int | None = o.option("Each person's first so many; all but the last unless set.", min=1),
    reading: ReadOptions = o.AS_SAVED,
    people: People = "",
    accept_terms: AcceptTerms = False,
) -> None:
    """Say how well each person's imagery can be decoded. --cues may name any classes: 1=left,3=feet."""
    folder = as_folder(folder, people, reading.channels, accept_terms)
    settings = Settings(bank, classifier, selector, train_sessions)
    with progress_bar() as progress:
        results, notes = decode_folder(folder, reading, settings, progress)
    for note in notes:
        tell(note)
    classes = list(dict.fromkeys(name for result in results.values() for name in result.classes))
    counts = Counter[tuple[str, str]]()
    for result in results.values():
        for cued, row in zip(result.classes, result.confusion, strict=True):
            counts.update(
                {(cued, decoded): count for decoded, count in zip(result.classes, row, strict=True)}
            )
    confusion = [[counts[cued, decoded] for decoded in classes] for cued in classes]
    means = {
        key: fmean(getattr(result, key) for result in results.values())
        for key in ("accuracy", "kappa", "chance")
    }
    if as_json:
        summary = {"people": len(results), "classes": len(classes), "class_names": classes, **means}
        each = {name: asdict(result) for name, result in results.items()}
        more = {"confusion": confusion, "options": asdict(settings), "by_person": each, "notes": notes}
        return say_json(summary | more)
    rows = []
    for name, r in results.items():
        figures = percent(r.accuracy), f"{r.kappa:.2f}", percent(r.chance), f"{r.p_value:.2g}"
        rows.append((name, *figures, r.trials, r.trained_sessions or "cross-validated"))
    mean = ("Mean", percent(means["accuracy"]), f"{means['kappa']:.2f}", percent(means["chance"]))
    say_table(
        ("Person", "Accuracy", "Kappa", "Chance", "p", "Trials tested", "Sessions trained"), [*rows, mean]
    )
    say("Everyone's trials, by cued class (rows) and decoded class (columns):")
    return say_table(("", *classes), ((name, *row) for name, row in zip(classes, confusion, strict=True)))
