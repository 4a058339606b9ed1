"""The Research tab of Administration."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from controllers.flows.admin import site_model
from controllers.screens.navigator import Navigator
from controllers.screens.questions import confirm
from views.file_dialogs import ask_file
from views.i18n import tr
from views.widgets import Action
from views.words import counted_percent

if TYPE_CHECKING:
    from models.research.evaluation.model_comparison import ModelComparison

_MOST_SHOWN = 2


class Research:
    def __init__(self, nav: Navigator, back: Action) -> None:
        self._nav, self._back = nav, back

    def open_study(self) -> None:
        from controllers.screens.study import Study

        Study(self._nav, self._back).open()

    def install_model(self) -> None:
        if path := ask_file(self._nav.shell.root):
            self._nav.work(partial(self._compared, path), partial(self._offer, path))

    def _compared(self, path: Path) -> "list[ModelComparison]":
        from controllers.flows.research.evaluation import model_check

        nav = self._nav
        new = site_model.checked_family(site_model.read_model(path), nav.site.shipped_family)
        site_model.check_sense(new)
        headset_kind = nav.workstation.preferences.headset.amplifier.headset_kind
        return [*model_check.on_site(nav.site, nav.proof, new, headset_kind), *model_check.recorded_in(new)]

    def _offer(self, path: Path, found: "list[ModelComparison]") -> None:
        nav, worse = self._nav, [one for one in found if one.is_clearly_worse]
        figures = " ".join(
            tr(
                "On {people}, it lets in {far} of {theirs} tries by strangers and turns away {frr} of {own} "
                "by owners. The shipped model has {shipped_far} and {shipped_frr}.",
                theirs=one.impostor_attempts,
                own=one.genuine_attempts,
                people=one.people or tr("this site's users"),
                far=counted_percent(one.new.far),
                frr=counted_percent(one.new.frr),
                shipped_far=counted_percent(one.shipped.far),
                shipped_frr=counted_percent(one.shipped.frr),
            )
            for one in (worse or found)[:_MOST_SHOWN]
        )
        if worse:
            nav.shell.notify(
                f"{tr('That model is clearly worse, so it was not installed.')} {figures}", problem=True
            )
            return
        figures = figures or tr("Nobody could be tested, so this model is unmeasured.")
        self._ask(
            f"{figures}\n\n{tr(site_model.CAUTION)}", lambda: site_model.install(nav.site, nav.proof, path)
        )

    def previous_model(self) -> None:
        text = tr("The model in use is removed from the store, and the one before it judges again.")
        self._ask(text, lambda: site_model.go_back(self._nav.site, self._nav.proof))

    def _ask(self, text: str, job: Callable[[], str]) -> None:
        change = partial(self._nav.work, job, self._changed)
        confirm(self._nav, tr("Change this for everyone?"), text, tr("Change it"), change)

    def _changed(self, name: str) -> None:
        own = tr("The site now uses the model {name}.", name=name)
        self._nav.shell.notify(
            tr("The site now uses the shipped model.") if name == site_model.SHIPPED else own
        )
