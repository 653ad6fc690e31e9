"""The `linespec` command. Each subcommand is a module here with `configure` and `run`."""

import argparse
import importlib
import sys
from typing import NoReturn

COMMANDS = {
    "fit": "find the lines in a file of measurements",
    "methods": "list each method, what it must be told, and its size limit",
    "datasets": "list each set of measured records, its credit, and whether it is here",
    "check": "test a method, a scenario or a metric against its contract",
    "run": "run a study in the current folder; the arguments are Snakemake's",
    "tune": "search methods' options with an equal budget, and write a study of the winners",
    "cost": "estimate a study's core-hours from a small sample",
    "export": "write a study's problems, without their truth, for a method that runs in MATLAB",
    "replay": "rerun one row of a study, and plot truth against estimate",
    "publish": "store a study's finished rows in paper_figures/data",
    "prove": "show by replays that the published rows are still what the code makes",
    "verify": "replay a fresh sample of published rows, and exit 1 if they differ",
}


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {' '.join(message.split())}\n")


def main(argv: list[str] | None = None) -> int:
    """Run one subcommand. Bad input exits 2, with one line that names the cause."""
    argv = sys.argv[1:] if argv is None else argv
    parser = Parser(prog="linespec", description="Recover a sum of sinusoids from a few of its samples.")
    if "--version" in argv[:1]:
        from importlib.metadata import version  # slow to import

        print(f"linespec {version('linespec')}")
        parser.exit()
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        subparsers.add_parser(name, help=summary, add_help=False)
    name = parser.parse_args(argv[:1]).command

    command = importlib.import_module(f"linespec.cli.{name}")  # only this one: some are slow to import
    parser = Parser(prog=f"linespec {name}", description=COMMANDS[name])
    try:
        if not hasattr(command, "configure"):  # it hands its arguments to another program
            return command.run(argv[1:])
        command.configure(parser)
        return command.run(parser.parse_args(argv[1:]))
    except (ValueError, OSError) as error:
        parser.error(str(error))
