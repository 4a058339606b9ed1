"""The small window in which one person signs in for another program."""

from dataclasses import dataclass, field

from app.window import open_shell
from controllers.flows.admin.overview import ways_in
from controllers.flows.common.site import Site
from controllers.flows.login import login
from controllers.flows.login.login import LoginResult
from controllers.flows.login.needs import requirements
from controllers.workstation.workstation import Workstation
from models.eeg.montage import locate
from models.errors import InputError, LockedError, NotPermittedError
from models.scoring.verdict import Decision, Reason, Verdict

_WELCOME_MS = 1200


@dataclass(frozen=True)
class Gate:
    #: Empty shows the list of names.
    name: str = ""
    #: What signing in opens.
    purpose: str = ""
    allow_password: bool = False
    #: For an account that needs it as well as EEG.
    password: str | None = field(default=None, repr=False)


def _takes_the_headset(workstation: Workstation, site: Site, gate: Gate) -> bool:
    """Raises what stops the headset, unless the password may stand in for it."""
    try:
        needs = requirements(site, gate.name, workstation.source_kind, can_flash=True)
        locate(needs.all_channels, workstation.preferences.headset.channels)
    except (NotPermittedError, InputError):
        if gate.allow_password and ways_in(site, gate.name, workstation.source_kind, ()).password:
            return False
        raise
    return True


def open_gate(workstation: Workstation, site: Site, gate: Gate) -> LoginResult:
    """Closing the window before a verdict is a cancelled attempt."""
    try:
        by_headset = bool(gate.name) and _takes_the_headset(workstation, site, gate)
    except LockedError as error:
        return login.locked(error)
    names, policy = [] if gate.name else site.names(), site.policy()
    shell = open_shell(workstation, small=True)
    from controllers.screens.login import LoginJourney
    from controllers.screens.navigator import Controller, Navigator
    from controllers.screens.sign_in import SignIn

    results = [LoginResult(Verdict(Decision.RETRY, Reason.CANCELLED))]

    def decided(result: LoginResult) -> None:
        results.append(result)
        if result.proof:
            shell.root.after(_WELCOME_MS, shell.root.quit)

    def journey(name: str) -> LoginJourney:
        return LoginJourney(nav, name, decided, gate.allow_password, gate.password)

    def show_names() -> None:
        nav.go(SignIn(nav, names).as_gate(journey, gate.allow_password, shell.root.quit))

    nav: Navigator = Navigator(
        shell,
        workstation,
        home=lambda: shell.root.quit() if gate.name or results[-1].proof else show_names(),
        draw_header=lambda: shell.set_header(gate.name or nav.controller.about, [], None),
    )
    nav.visitor.use_site(site)
    nav.visitor.note_policy(policy)
    shell.show_purpose(gate.purpose)
    try:
        nav.go(Controller(nav))
        if by_headset:
            journey(gate.name).live()
        elif gate.name:
            journey(gate.name).with_password(cancel=shell.root.quit)
        else:
            show_names()
        shell.root.mainloop()
    finally:
        nav.close()
        shell.destroy()
    return results[-1]
