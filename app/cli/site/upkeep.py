"""`eegauth store`, `key` and `doctor`: looking after a workstation."""

import os
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from app.cli.common import arguments as o
from app.cli.common import steps
from app.cli.common.terminal import agrees, can_ask, say, say_json, say_table, tell
from app.cli.site.config import with_password
from app.cli.site.radio import set_radio
from controllers.flows.admin import key_copies, restoring
from controllers.workstation.doctor import examine, lock_finding
from controllers.workstation.workstation import Workstation
from db import transfer
from models.errors import InputError

store = o.group("Back up, restore, move and upgrade the store.")
key = o.group("Carry and rotate the key that seals the store.")


@store.command("backup")
def back_up(file: Path, admin: o.As, password_stdin: o.PasswordStdin = False) -> None:
    """Write the whole store to a new, encrypted file."""
    with steps.administering(admin, password_stdin) as administration:
        administration.back_up(file)
    say(f"Wrote {file}. It opens only with the key: keep a copy of that elsewhere (eegauth key export).")


@store.command()
def restore(
    file: Path,
    keep_codes: Annotated[
        bool,
        typer.Option("--keep-recovery-codes", help="Let the backup's codes go on working after a sign-in."),
    ] = False,
) -> None:
    """Fill an empty store from a backup. It takes the key that sealed the backup."""
    with closing(Workstation().site().store) as target:
        tell(restoring.what_comes_back(target, file, keep_codes))
        restoring.restore(target, file, keep_codes)
        with target.read() as transaction:
            kept = key_copies.is_kept(target, transaction)
    say(f"Restored {file} into {target.location}.")
    tell("Make new recovery codes now: eegauth admin recovery-codes --as ADMIN")
    if not kept:
        tell(
            "No copy of the key that now seals the store is on record. Save one: eegauth key export FILE "
            "--as ADMIN"
        )


@store.command()
def upgrade(
    url: Annotated[str, typer.Argument(help="mysql://USER@HOST/DATABASE, with a user who may alter tables.")],
    password_stdin: o.PasswordStdin = False,
) -> None:
    """Bring a server's tables to this release's format. It needs no key, and changes no setting."""
    with closing(Workstation().site(with_password(url, password_stdin)).store) as target:
        empty = target.key_id() is None
        target.upgrade_tables()
    if empty:
        return say(
            f"{target.location} is empty: it holds no site, so nothing was upgraded. It has the tables "
            "for a new "
            "one now. If you expected accounts there, check the address."
        )
    return say(f"The tables of {target.location} are up to date.")


@store.command()
def move(
    url: Annotated[str, typer.Argument(help="mysql://USER@HOST/DATABASE")],
    admin: o.As,
    password_stdin: o.PasswordStdin = False,
) -> None:
    """Copy the store into an empty database, and use that. The administrator's password comes first."""
    workstation = Workstation()
    with steps.administering(admin, password_stdin) as administration:
        url = with_password(url, password_stdin)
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
    with steps.administering(admin, password_stdin) as administration:
        kept = administration.export_key(file)
    if not kept:
        tell("Warning: that is inside the data folder, and would be lost with it. Save a copy elsewhere.")
    say(f"Wrote {file}. Whoever holds it and the database can read and change every account.")


@key.command("import")
def import_key(file: Path) -> None:
    """Use an exported key on this workstation."""
    with closing(Workstation().site().store) as target:
        transfer.import_key(target, file)
    say(f"The key is in {target.key_path}.")


@key.command()
def rotate(admin: o.As, password_stdin: o.PasswordStdin = False) -> None:
    """Seal the whole store under a new key."""
    with steps.administering(admin, password_stdin) as administration:
        key_id = administration.rotate_key()
    say(f"The store is sealed with key {key_id}. Export it, and import it on every other workstation.")


def doctor(
    as_json: o.Json = False,
    scan: Annotated[bool, typer.Option("--scan", help="Look for a Cyton on every radio channel.")] = False,
    use_channel: Annotated[int | None, typer.Option(metavar="1-25", help="Tune the dongle alone.")] = None,
    move_to: Annotated[
        int | None, typer.Option(metavar="1-25", help="Move the dongle and its board.")
    ] = None,
    lock: Annotated[
        bool, typer.Option("--lock", help="Only lock the desktop once, and see the lock and the unlock.")
    ] = False,
) -> None:
    """Check Tk, BrainFlow, the port, the board, its radio channel, the database and the key."""
    if scan + lock + (use_channel is not None) + (move_to is not None) > 1:
        raise InputError("Use only one of --lock, --scan, --use-channel and --move-to.")
    if scan or use_channel is not None or move_to is not None:
        set_radio(Workstation(), use_channel, move_to)
    if lock:
        tell("The desktop locks now. Unlock it as usual.")
    ask = partial(agrees, "Did the lock ask for your password?") if can_ask() else None
    findings = [lock_finding(Workstation(), ask)] if lock else examine(Workstation())
    if as_json:
        say_json([{"check": f.check, "status": f.status, "detail": f.detail} for f in findings])
    else:
        say_table(
            ("", "Check", "Finding"), (("FIX" if f.status else "ok", f.check, f.detail) for f in findings)
        )
    raise typer.Exit(max(finding.status for finding in findings))
