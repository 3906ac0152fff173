"""The `soilbench` command."""

import sys
from collections.abc import Callable

import typer

from acquisition.errors import BenchError
from api import logs
from api.commands.backup import backup
from api.commands.calc import calc
from api.commands.demo import demo
from api.commands.doctor import doctor
from api.commands.export import export
from api.commands.hub import hub
from api.commands.import_ import import_
from api.commands.methods import methods
from api.commands.probe import probe
from api.commands.restore import restore
from api.commands.serve import serve
from api.commands.simulate import simulate
from api.commands.user import user
from api.commands.verify import verify
from methods import InputError

COMMANDS: list[Callable[..., None]] = [
    demo,
    serve,
    hub,
    export,
    import_,
    calc,
    methods,
    probe,
    simulate,
    user,
    verify,
    backup,
    restore,
    doctor,
]

app = typer.Typer(
    help="Bench acquisition and soil tests for road-materials laboratories.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in COMMANDS:
    app.command(command.__name__.strip("_").replace("_", "-"))(command)


def main() -> None:
    """Bad input of any kind ends in one message and exit status 2."""
    logs.configure()
    try:
        app(prog_name="soilbench")
    except (BenchError, InputError) as error:
        logs.refuse(str(error))
        sys.exit(2)
