"""`eegauth config`: this workstation's settings."""

import os
from contextlib import suppress
from typing import TYPE_CHECKING

from acquisition.boards import Board
from app.cli.common import arguments as o
from app.cli.common.terminal import read_password, say, say_json, say_table, tell
from controllers.preferences import Preferences
from controllers.workstation.settings_file import mend_setting
from controllers.workstation.workstation import Workstation
from models.errors import EegAuthError, InputError, StoreError

if TYPE_CHECKING:
    from controllers.flows.common.site import Site

config = o.group("See and change this workstation's settings.")


def with_password(url: str, from_stdin: bool) -> str:
    """Add the database user's password, which is asked for rather than taken from an argument."""
    from controllers.flows.common.passwords import check_encoding
    from db.engines import check_url, parse_url

    check_url(url)
    parsed = parse_url(url)
    if parsed.password:
        raise InputError(
            "Leave the password out of the URL, where other users could read it. You will be asked for it."
        )
    if parsed.username:
        check_encoding(password := read_password(from_stdin, f"Database password of {parsed.username}"))
        parsed = parsed.set(password=password or None)
    return parsed.render_as_string(hide_password=False)


def _site_before(workstation: Workstation) -> "Site | None":
    """None where it is out of reach, which must never stop a setting from being mended."""
    with suppress(EegAuthError):
        (site := workstation.site()).store.key_id()
        return site
    return None


def _tell_who_is_shut_out(site: "Site", old: Preferences, new: Preferences) -> None:
    from controllers.workstation import settings

    with suppress(EegAuthError):
        if settings.has_administrator(site) and (count := settings.shut_out(site, old, new)):
            tell(f"Warning: accounts that can no longer sign in here with EEG on this montage: {count}.")


@config.command("show")
def show_config(as_json: o.Json = False) -> None:
    """Show the settings."""
    workstation = Workstation()
    values = workstation.preferences.as_text()
    database = os.environ.get("EEGAUTH_DB") or values["database"]
    if database:
        from db.engines import parse_url

        database = parse_url(database).render_as_string()
    values |= {"database": database, "folder": str(workstation.home)}
    return say_json(values) if as_json else say_table(("Key", "Value"), values.items())


@config.command("set")
def set_config(key: str, value: str, password_stdin: o.PasswordStdin = False) -> None:
    """Change a setting, as in: montage 1=C3,2=Cz,3=C4. `config show` lists the keys."""
    from controllers.workstation.settings import guarded_changes, note_unproven_change

    workstation, key = Workstation(), key.lower()
    stored = with_password(value, password_stdin) if key == "database" and value else value
    try:
        preferences = workstation.preferences.setting(key, stored)
    except StoreError:
        if not mend_setting(workstation.settings_path, key, stored):
            raise
        preferences = workstation.preferences
        note_unproven_change(workstation.site(), key)
    if key == "board" and (fixed := Board(preferences.board).electrodes):
        preferences = preferences.setting("montage", ",".join(fixed))
        tell(f"The montage is now the board's own: {preferences.montage}.")
    _ = preferences.headset  # The montage must fit the board.
    changes = guarded_changes(workstation.preferences, preferences)
    site, before = _site_before(workstation) if changes else None, workstation.preferences
    workstation.save(preferences)
    if site:
        _tell_who_is_shut_out(site, before, preferences)
    if changes and not (site and note_unproven_change(site, ", ".join(changes))):
        tell("The store is out of reach, so this change is not in its audit log.")
    say(f"{key} is {value or 'at its default'}.")
