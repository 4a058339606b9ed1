"""`eegauth account`: what people can do with their own account."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from app.cli.common import arguments as o
from app.cli.common import steps
from app.cli.common.terminal import read_password, say, tell
from app.cli.site import sessions as listing
from app.cli.site.admin import show_profile
from controllers.flows.admin.own_account import OwnAccount
from controllers.flows.common.pictures import load_picture
from controllers.flows.enrolment import pin
from controllers.flows.enrolment.sessions import key_of
from controllers.workstation.workstation import Workstation
from models.accounts.account import WHAT_DELETION_LEAVES, Safeguard
from models.accounts.policy import parse_switch
from models.pad.pin import PinUse
from models.scoring.levels import Level

commands = o.group("See and change your own account.")


@contextmanager
def _own(name: str, from_stdin: bool) -> Iterator[OwnAccount]:
    with steps.opened_site() as site, steps.showing_change(site, name):
        yield OwnAccount(site, steps.prove(site, name, from_stdin))


@commands.command()
def show(name: o.Name, password_stdin: o.PasswordStdin = False, as_json: o.Json = False) -> None:
    """Show your record and recent attempts."""
    with _own(name, password_stdin) as account:
        show_profile(account.profile(), as_json, account.facts())


@commands.command()
def level(name: o.Name, level: Level, password_stdin: o.PasswordStdin = False) -> None:
    """Choose your security level."""
    with _own(name, password_stdin) as account:
        account.set_level(level)
    say(f"Your level is {level}.")


@commands.command()
def require(
    name: o.Name,
    safeguard: Safeguard,
    switch: o.Switch,
    password_stdin: o.PasswordStdin = False,
) -> None:
    """Demand the password, the task check or the liveness challenge as well as EEG."""
    on = parse_switch(safeguard, switch)
    with _own(name, password_stdin) as account:
        account.require(safeguard, on)
        channels = account.profile().channels
    if on:
        tell(
            "Warning: this was turned on untried, and if it fails you may be locked out. "
            "Try `eegauth verify` now. An administrator should hold recovery codes: "
            "eegauth admin recovery-codes"
        )
    if on and not set(channels) <= set(Workstation().preferences.headset.channels):
        tell(f"Warning: your template needs {', '.join(channels)}, which this workstation's montage lacks.")
    say(f"{safeguard} is {switch}.")


@commands.command()
def worn_time(
    name: o.Name,
    switch: o.Switch,
    password_stdin: o.PasswordStdin = False,
) -> None:
    """Let guarded sittings add to your template. Turning it off removes the worn days."""
    on = parse_switch("worn-time", switch)
    with _own(name, password_stdin) as account:
        account.set_worn_time(on)
    say(f"Learning from worn time is {'on' if on else 'off'}.")


@commands.command("pin")
def use_pin(name: o.Name, use: PinUse, password_stdin: o.PasswordStdin = False) -> None:
    """Have your PIN recognise you, go beside imagery, stand alone, or be off. Set it up in the window."""
    with steps.opened_site() as site, steps.showing_change(site, name):
        pin.set_use(site, steps.prove(site, name, password_stdin), use)
    say(f"Your PIN is {use}." + (" It is a secret, not a biometric." if use is PinUse.ALONE else ""))


@commands.command()
def password(
    name: o.Name, password_stdin: o.PasswordStdin = False, remove_added: listing.RemoveAdded = False
) -> None:
    """Change your password. The old one comes first."""
    with _own(name, password_stdin) as account:
        new = read_password(password_stdin, "New password", twice=True)
        remove = listing.wants_added_days_removed(account.profile(), remove_added, password_stdin)
        account.change_password(new, remove)
    say("Your password is changed." + (" The added days are removed." if remove else ""))


@commands.command()
def sessions(
    name: o.Name,
    remove: listing.Remove = None,
    password_stdin: o.PasswordStdin = False,
    as_json: o.Json = False,
) -> None:
    """List the sessions of your template, or remove one."""
    with _own(name, password_stdin) as account:
        if remove is not None:
            account.remove_session(key_of(account.profile().sessions, remove))
            tell(f"Removed session {remove}.")
        listing.show_sessions(account.profile().sessions, as_json)


@commands.command()
def picture(name: o.Name, file: Path, password_stdin: o.PasswordStdin = False) -> None:
    """Change your picture."""
    portrait = load_picture(file)
    with _own(name, password_stdin) as account:
        account.set_picture(portrait)
    say("Your picture is changed.")


@commands.command()
def export(name: o.Name, file: Path, password_stdin: o.PasswordStdin = False) -> None:
    """Write what is stored about you to a JSON file."""
    with _own(name, password_stdin) as account:
        account.export_to(file)
    say(f"Wrote {file}. It holds biometric data, unencrypted.")


@commands.command()
def delete(name: o.Name, password_stdin: o.PasswordStdin = False) -> None:
    """Delete your account and erase its biometric data."""
    with _own(name, password_stdin) as account:
        account.delete()
    say(f"Deleted {name}. {WHAT_DELETION_LEAVES}")
