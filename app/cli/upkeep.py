"""`eegauth config`, `store`, `key` and `doctor`: looking after a workstation."""

import os
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from acquisition.boards import Board
from app.cli import options as o
from app.cli.terminal import read_password, say, say_json, say_table, tell
from app.doctor import examine
from app.workstation import LocalWorkstation
from db import backup, transfer
from db.engines import parse_url
from models.errors import InputError

config = o.group("See and change this workstation's settings.")
store = o.group("Back up, restore and move the store.")
key = o.group("Carry and rotate the key that seals the store.")


def _with_password(url: str, from_stdin: bool) -> str:
    """Add the database user's password, which is asked for rather than taken from an argument."""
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
    values |= {
        "database": database and parse_url(database).render_as_string(),
        "folder": str(workstation.home),
    }
    return say_json(values) if as_json else say_table(("Key", "Value"), values.items())


@config.command("set")
def set_config(key: str, value: str, password_stdin: o.PasswordStdin = False) -> None:
    """Change a setting, as in: montage 1=C3,2=Cz,3=C4. `config show` lists the keys."""
    workstation = LocalWorkstation()
    stored = _with_password(value, password_stdin) if key == "database" and value else value
    preferences = workstation.preferences.setting(key, stored)
    if key.lower() == "board" and (fixed := Board(preferences.board).electrodes):
        preferences = preferences.setting("montage", ",".join(fixed))
        tell(f"The montage is now the board's own: {preferences.montage}.")
    _ = preferences.headset  # The montage must fit the board.
    workstation.save(preferences)
    say(f"{key} is {value or 'at its default'}.")


@store.command("backup")
def back_up(file: Path, admin: o.As, password_stdin: o.PasswordStdin = False) -> None:
    """Write the whole store to a new, encrypted file."""
    with o.administering(admin, password_stdin) as administration:
        administration.back_up(file)
    say(f"Wrote {file}. It opens only with the key: keep a copy of that elsewhere (eegauth key export).")


@store.command()
def restore(file: Path) -> None:
    """Fill an empty store from a backup. It takes the key that sealed the backup."""
    with closing(LocalWorkstation().site().store) as target:
        backup.restore_backup(target, file)
    say(f"Restored {file} into {target.location}.")


@store.command()
def upgrade(
    url: Annotated[str, typer.Argument(help="mysql://USER@HOST/DATABASE, with a user who may alter tables.")],
    password_stdin: o.PasswordStdin = False,
) -> None:
    """Bring a server's tables to this release's format. It needs no key, and changes no setting."""
    with closing(LocalWorkstation().site(_with_password(url, password_stdin)).store) as target:
        target.upgrade_tables()
    say(f"The tables of {target.location} are up to date.")


@store.command()
def move(
    url: Annotated[str, typer.Argument(help="mysql://USER@HOST/DATABASE")],
    admin: o.As,
    password_stdin: o.PasswordStdin = False,
) -> None:
    """Copy the store into an empty database, and use that. The administrator's password comes first."""
    workstation = LocalWorkstation()
    with o.administering(admin, password_stdin) as administration:
        url = _with_password(url, password_stdin)
        target = workstation.site(url).store
        administration.copy_to(target)
    workstation.save(workstation.preferences.setting("database", url))
    say(
        f"This workstation now uses {target.location}. The old store still holds templates: "
        "delete it once you are sure."
    )
    if os.environ.get("EEGAUTH_DB"):
        tell("EEGAUTH_DB is set and overrides that setting. Change or unset it.")


@key.command("export")
def export_key(file: Path, admin: o.As, password_stdin: o.PasswordStdin = False) -> None:
    """Copy the key to a new file, for another workstation or a safe."""
    with o.administering(admin, password_stdin) as administration:
        administration.export_key(file)
    say(f"Wrote {file}. Whoever holds it and the database can read and change every account.")


@key.command("import")
def import_key(file: Path) -> None:
    """Use an exported key on this workstation."""
    with closing(LocalWorkstation().site().store) as target:
        transfer.import_key(target, file)
    say(f"The key is in {target.key_path}.")


@key.command()
def rotate(admin: o.As, password_stdin: o.PasswordStdin = False) -> None:
    """Seal the whole store under a new key."""
    with o.administering(admin, password_stdin) as administration:
        key_id = administration.rotate_key()
    say(f"The store is sealed with key {key_id}. Export it, and import it on every other workstation.")


def doctor(as_json: o.Json = False) -> None:
    """Check Tk, BrainFlow, the port, the board, the database and the key."""
    findings = examine(LocalWorkstation())
    if as_json:
        say_json([{"check": f.check, "status": f.status, "detail": f.detail} for f in findings])
    else:
        say_table(
            ("", "Check", "Finding"), (("FIX" if f.status else "ok", f.check, f.detail) for f in findings)
        )
    raise typer.Exit(max(finding.status for finding in findings))
