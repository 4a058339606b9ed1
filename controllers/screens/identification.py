"""Who is wearing the headset?"""

from functools import partial
from pathlib import Path

from acquisition.files import ReadOptions, read_recording
from acquisition.sources import FileSource, TrialSource
from controllers.flows.common.site import check_source
from controllers.flows.enrolment.identification import identify_wearer
from controllers.screens.files import Files
from controllers.screens.navigator import Navigator, Plain
from controllers.screens.recording import SignalCheck, Take
from models.imagery.identification import Identification
from views.screens.identification import AskSourceView, CandidatesView
from views.widgets import Action


def identify(nav: Navigator, leave: Action) -> None:
    manual = "site#the-administration-pages"

    def flow(source: TrialSource) -> Identification:
        return identify_wearer(nav.site, nav.proof, source)

    def flow_of_file(paths: list[Path], options: ReadOptions) -> Identification:
        return flow(FileSource(read_recording(paths[0], options)))

    def show(found: Identification) -> None:
        candidates = [(candidate.user, candidate.score) for candidate in found.candidates]
        nav.go(Plain(nav, lambda parent: CandidatesView(parent, found.user, candidates, leave), manual))

    def live() -> None:
        check_source(nav.visitor.policy, nav.workstation.source_kind)
        nav.go(SignalCheck(nav, Take(nav.visitor.name, flow, show, again)))

    def from_file() -> None:
        nav.go(Files(nav, flow_of_file, show, again))

    again = partial(identify, nav, leave)
    nav.go(Plain(nav, lambda parent: AskSourceView(parent, live, from_file, leave), manual))
