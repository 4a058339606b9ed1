"""What a measurement found, as one web page that needs nothing else, or as files for a paper."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from io import BytesIO
from pathlib import Path

from jinja2 import Environment, PackageLoader
from matplotlib.figure import Figure

from controllers.flows.common.exports import write_csv
from controllers.flows.research.reports.rates import difference, percent, with_interval
from db.private_files import private_folder, write_chosen, writing_chosen
from models.errors import InputError

Row = Mapping[str, object]


@dataclass(frozen=True)
class Report:
    #: Its template in `pages`, and the values that this names.
    page: str
    values: Mapping[str, object]
    heading: str
    #: What was measured and how, a sentence or two each.
    about: Sequence[str]
    #: Both by their file names.
    figures: Mapping[str, Figure]
    tables: Mapping[str, Sequence[Row]] = field(default_factory=dict)
    #: Its main table.
    latex: str = ""

    def save_page(self, path: Path, command: str = "") -> None:
        environment = Environment(loader=PackageLoader(__package__, "pages"), autoescape=True)
        environment.filters.update(percent=percent, interval=with_interval, difference=difference)
        figures = {name: _embedded(figure) for name, figure in self.figures.items()}
        html = environment.get_template(self.page).render(
            self.values, heading=self.heading, about=self.about, figures=figures, command=command
        )
        write_chosen(path, html.encode(), failure=InputError)

    def save_for_a_paper(self, folder: Path, command: str) -> None:
        """The figures as SVG and PDF, the tables as CSV, and the method as text."""
        private_folder(folder)
        for name, figure in self.figures.items():
            for kind in ("svg", "pdf"):
                with writing_chosen(folder / f"{name}.{kind}", failure=InputError) as file:
                    figure.savefig(file, format=kind)
        for name, rows in self.tables.items():
            if header := list(dict.fromkeys(key for row in rows for key in row)):
                write_csv(
                    folder / f"{name}.csv", header, ([row.get(key, "") for key in header] for row in rows)
                )
        texts = {
            "method.txt": "\n".join([*self.about, f"To repeat it: {command}\n"]),
            "methods.tex": self.latex,
        }
        for name in filter(texts.get, texts):
            write_chosen(folder / name, texts[name].encode(), failure=InputError)


def _embedded(figure: Figure) -> str:
    buffer = BytesIO()
    figure.savefig(buffer, format="png", dpi=130, metadata={"Software": None})
    return "data:image/png;base64," + b64encode(buffer.getvalue()).decode()


def cells(values: Mapping[str, object]) -> dict[str, object]:
    """For a table's row: its numbers, with an interval as two of them."""
    found: dict[str, object] = {
        name: value for name, value in values.items() if isinstance(value, int | float)
    }
    for name, value in values.items():
        if name.endswith("_interval") and isinstance(value, tuple):
            found |= {f"{name}_low": value[0], f"{name}_high": value[1]}
    return found
