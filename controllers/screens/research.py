"""The Research tab of Administration."""

from controllers.flows.admin import site_model
from controllers.screens.navigator import Navigator
from views.file_dialogs import ask_file
from views.i18n import tr
from views.widgets import Action


class Research:
    def __init__(self, nav: Navigator, back: Action) -> None:
        self._nav, self._back = nav, back

    def open_study(self) -> None:
        from controllers.screens.study import Study

        Study(self._nav, self._back).open()

    def install_model(self) -> None:
        nav = self._nav
        if path := ask_file(nav.shell.root):
            nav.confirm(
                tr("Change this for everyone?"),
                tr(site_model.CAUTION),
                tr("Change it"),
                lambda: nav.work(lambda: site_model.install(nav.site, nav.proof, path), self._changed),
            )

    def previous_model(self) -> None:
        nav = self._nav
        nav.confirm(
            tr("Change this for everyone?"),
            tr("The model in use is removed from the store, and the one before it judges again."),
            tr("Change it"),
            lambda: nav.work(lambda: site_model.go_back(nav.site, nav.proof), self._changed),
        )

    def _changed(self, name: str) -> None:
        own = tr("The site now uses the model {name}.", name=name)
        self._nav.shell.notify(
            tr("The site now uses the shipped model.") if name == site_model.SHIPPED else own
        )
