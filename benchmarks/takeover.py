"""Can an impostor take an account over through template refresh?"""

from controllers.flows.common.shipped import shipped_family
from controllers.flows.research.people import load_people
from harness.data import DATA
from harness.experiments.takeover import after_a_lucky_accept
from models.research.evaluation.protocols import Experiment, Options


def main() -> None:
    experiment = Experiment(load_people(DATA / "graz2b")[0], Options(), shipped_family())
    for name, value in after_a_lucky_accept(experiment).items():
        print(f"{name}: {value}")


if __name__ == "__main__":
    main()
