"""`eegauth config`: this workstation's settings."""

import os

from acquisition.boards import Board
from app.cli import arguments as o
from app.cli.terminal import read_password, say, say_json, say_table, tell
from app.workstation import LocalWorkstation
from models.errors import InputError

config = o.group("See and change this workstation's settings.")


def with_password(url: str, from_stdin: bool) -> str:
    """Add the database user's password, which is asked for rather than taken from an argument."""
    from db.engines import parse_url

    parsed = parse_url(url)
    if parsed.password:
        raise InputError(
            "Leave the password out of the URL, where other users could read it. You will be asked for it."
        )
    if parsed.username:
        parsed = parsed.set(
            password=read_password(from_stdin, f"Database password of {parsed.username}") or None
        )
    return parsed.render_as_string(hide_password=False)


@config.command("show")
def show_config(as_json: o.Json = False) -> None:
    """Show the settings."""
    workstation = LocalWorkstation()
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
    workstation = LocalWorkstation()
    stored = with_password(value, password_stdin) if key == "database" and value else value
    preferences = workstation.preferences.setting(key, stored)
    if key.lower() == "board" and (fixed := Board(preferences.board).electrodes):
        preferences = preferences.setting("montage", ",".join(fixed))
        tell(f"The montage is now the board's own: {preferences.montage}.")
    _ = preferences.headset  # The montage must fit the board.
    workstation.save(preferences)
    say(f"{key} is {value or 'at its default'}.")
