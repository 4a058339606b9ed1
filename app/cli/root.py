"""All commands in one program. Only the one that is asked for is loaded."""

from collections.abc import Container
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from app.cli.common.failures import exit_status_of
from app.cli.common.terminal import say, typed

#: Each command's module and name there, and its line in `eegauth --help`. Without a line it is not listed.
_GROUPS = {
    "Getting started": {
        "demo": ("root.demo", "Try it on simulated people, in a throwaway store."),
        "doctor": ("site.doctor.doctor", "Check the port, the board, the database and the key."),
        "config": ("site.config.config", "See and change this workstation's settings."),
        "enroll": ("site.enrolling.enroll", "Make an account and its template."),
        "enrol": ("site.enrolling.enroll", ""),
        "shortcut": ("site.guarding.shortcut", "Add eegauth to the desktop's menu."),
    },
    "Every day": {
        "verify": ("site.verifying.verify", "Log in. Any program can use this as a gate."),
        "guard": ("site.guarding.guard", "Lock this computer when the headset comes off."),
        "run": ("site.running.run", "Sign in, start a program, and guard while it runs."),
        "account": ("site.account.commands", "See and change your own account."),
    },
    "Running a site": {
        "admin": ("site.admin.commands", "Review and manage accounts, the audit log and the policy."),
        "recover": ("site.admin.recover", "Get a locked-out administrator back in."),
        "store": ("site.upkeep.store", "Back up, restore, move and upgrade the store."),
        "key": ("site.upkeep.key", "Carry and rotate the key that seals the store."),
        "identify": ("site.verifying.identify", "Say who is wearing the headset."),
    },
    "Research and teaching": {
        "inspect": ("research.inspecting.inspect", "Say what was understood of a recording."),
        "record": ("research.recordings.record", "Save a raw session of cues or flashes."),
        "study": ("research.study.commands", "Run a study, from consent to BIDS."),
        "datasets": ("research.public_data.datasets", "List the public data that fits, through MOABB."),
        "evaluate": ("research.evaluating.evaluate", "Measure the login's error rates on a folder."),
        "evaluate-pin": ("research.flashes.evaluate_pin", "Measure the PIN pad on recordings of flashes."),
        "evaluate-guard": ("research.sittings.evaluate_guard", "Measure the guard on continuous recordings."),
        "decode": ("research.decoding.decode", "Say how well imagery or gestures can be decoded."),
        "spell": ("research.flashes.spell", "Type by attention on the 6 × 6 speller."),
        "train": ("research.training.train", "Train a scorer on folders or public data."),
        "emulate": ("research.emulating.emulate", "Be a Cyton on a pseudo-terminal."),
        "bands": ("research.evaluating.bands", ""),
        "fit-prior": ("research.training.fit_prior", ""),
        "fit-pad-prior": ("research.training.fit_pad_prior", ""),
    },
}
COMMANDS = {name: command for group in _GROUPS.values() for name, command in group.items()}


def _window(
    context: typer.Context,
    show_version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Log in by imagining hand movements. With no command, the window opens."""
    if show_version:
        from importlib.metadata import version

        say(version("eegauth"))
        raise typer.Exit
    if context.invoked_subcommand is None:
        from app.window import run_window
        from controllers.workstation.workstation import Workstation

        run_window(Workstation())


def demo(headless: Annotated[bool, typer.Option("--headless", help="Run in the terminal.")] = False) -> None:
    """Try it on simulated people, in a throwaway store."""
    from app.demo import DemoWorkstation, run_headless
    from app.window import has_display, run_window

    if headless or not has_display():
        raise typer.Exit(0 if run_headless(say) else 1)
    run_window(DemoWorkstation())


class _InGroups(TyperGroup):
    def format_commands(self, ctx: object, formatter: Any) -> None:
        width = max(map(len, COMMANDS))
        for title, group in _GROUPS.items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(width), line) for name, (_, line) in group.items() if line])


def _program(loaded: Container[str]) -> typer.Typer:
    """The other commands are only listed."""
    built = typer.Typer(
        cls=_InGroups,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    built.callback(invoke_without_command=True)(_window)
    for name, (place, summary) in COMMANDS.items():
        module, _, attribute = place.rpartition(".")
        found = getattr(import_module(f"app.cli.{module}"), attribute) if name in loaded else lambda: None
        if isinstance(found, typer.Typer):
            built.add_typer(found, name=name)
        else:
            built.command(name, short_help=summary, hidden=not summary)(found)
    return built


def run(arguments: list[str]) -> int:
    asked = [argument for argument in arguments if argument in COMMANDS][:1]
    typed.set(arguments)
    own = arguments[: arguments.index("--")] if "--" in arguments else arguments
    return exit_status_of(lambda: _program(asked)(arguments, prog_name="eegauth"), own)
