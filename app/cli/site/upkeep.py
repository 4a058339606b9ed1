"""`eegauth store` and `key`: looking after a site's data."""

import os
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from app.cli.common import arguments as o
from app.cli.common import steps
from app.cli.common.terminal import say, tell
from app.cli.site.config import with_password
from controllers.flows.admin import backups
from controllers.workstation.workstation import Workstation
from db import transfer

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
    keep_codes: bool = o.flag(
        "--keep-recovery-codes", "Let the backup's codes go on working after a sign-in."
    ),
) -> None:
    """Fill an empty store from a backup. It takes the key that sealed the backup."""
    with closing(Workstation().site().store) as target:
        tell(backups.what_comes_back(target, file, keep_codes))
        backups.restore(target, file, keep_codes)
        with target.read() as transaction:
            kept = backups.is_kept(target, transaction)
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
            "for a new one now. If you expected accounts there, check the address."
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
