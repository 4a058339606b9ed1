"""The real recordings, ready for a study."""

from functools import cache

from acquisition.files import ReadOptions
from app.shipped import shipped_library
from controllers.flows.research.evaluation import load_people
from controllers.flows.research.parallel import spread
from models.research.evaluation.people import Person
from models.research.evaluation.protocols import Experiment, Options
from models.research.evaluation.results import MethodResult, measure_method
from tests.support.data import DATA

ALL_EIGHT = "1,2,3,4,5,6,7,8"


@cache
def people(name: str, channels: str | None = None) -> list[Person]:
    return load_people(DATA / name, ReadOptions(channels=channels))[0]


def held_out(some: list[Person], **options: object) -> Experiment:
    return Experiment(some, Options(refit_prior=True, **options), shipped_library())


def measured(study: Experiment) -> MethodResult:
    return measure_method(study, study.options.method, lambda fraction: None, spread)
