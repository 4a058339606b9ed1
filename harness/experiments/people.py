"""The real recordings, ready for a study."""

from functools import cache

from acquisition.files import ReadOptions
from controllers.flows.common.shipped import shipped_family
from controllers.flows.research.parallel import parallel_map
from controllers.flows.research.people import load_people
from harness.data import DATA
from models.research.evaluation.people import Person
from models.research.evaluation.protocols import Experiment, Options
from models.research.evaluation.results import MethodResult, measure_method

ALL_EIGHT = "1,2,3,4,5,6,7,8"


@cache
def people(name: str, channels: str | None = None) -> list[Person]:
    return load_people(DATA / name, ReadOptions(channels=channels))[0]


def held_out(some: list[Person], **options: object) -> Experiment:
    return Experiment(some, Options(**options), shipped_family())


def measured(experiment: Experiment) -> MethodResult:
    return measure_method(experiment, experiment.options.method, lambda fraction: None, parallel_map)
