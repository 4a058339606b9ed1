"""All commands in one program."""

from importlib.metadata import version
from typing import Annotated

import typer

from app.cli import account, admin, decoding, flashes, logins, recordings, research, upkeep
from app.cli.failures import exit_status_of
from app.cli.terminal import say
from app.workstation import LocalWorkstation

program = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


@program.callback(invoke_without_command=True)
def _window(
    context: typer.Context,
    show_version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Log in by imagining hand movements. With no command, the window opens."""
    if show_version:
        say(version("eegauth"))
        raise typer.Exit
    if context.invoked_subcommand is None:
        from app.window import run_window

        run_window(LocalWorkstation())


@program.command()
def demo(headless: Annotated[bool, typer.Option("--headless", help="Run in the terminal.")] = False) -> None:
    """Try it on simulated people, in a throwaway store."""
    from app.demo import DemoWorkstation, run_headless
    from app.window import has_display, run_window

    if headless or not has_display():
        raise typer.Exit(0 if run_headless(say) else 1)
    run_window(DemoWorkstation())


for _command in (
    *(logins.enroll, logins.verify, logins.identify, admin.recover),
    *(recordings.inspect, recordings.record, recordings.emulate),
    *(flashes.spell, flashes.evaluate_pin, decoding.decode),
    *(research.evaluate, research.bands, research.train, research.fit_prior, upkeep.doctor),
):
    program.command()(_command)
program.command("enrol", hidden=True)(logins.enroll)
program.add_typer(account.commands, name="account")
program.add_typer(admin.commands, name="admin")
program.add_typer(upkeep.config, name="config")
program.add_typer(upkeep.store, name="store")
program.add_typer(upkeep.key, name="key")


def run(arguments: list[str]) -> int:
    return exit_status_of(lambda: program(arguments, prog_name="eegauth"), arguments)
