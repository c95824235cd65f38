"""The `ecg-reviewer` entry point: runs a command, or opens the window if none is named."""

import argparse
import gc
import importlib
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NoReturn

from reviewer.cli.commands import COMMANDS
from reviewer.cli.common.console import is_closed_pipe, tolerate_code_page
from reviewer.cli.common.input_paths import check_distinct_outputs, take_inputs
from reviewer.errors import ReviewerError
from reviewer.formats.inputs import own_inputs
from reviewer.version import VERSION

_WITHOUT_PLUGINS = (None, "agree", "alarms", "demo", "evaluate", "info")
_MOST_HELPERS, _MOST_BESIDE_WINDOW = 3, 1  # each takes about 70 MB


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see --help)\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return the exit status."""
    # The work is spread over our own threads and processes; BLAS's would only compete.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")  # many network shares refuse locks
    tolerate_code_page()
    try:
        return _run(list(sys.argv[1:] if argv is None else argv))
    except ReviewerError as error:
        print(f"ecg-reviewer: {error}", file=sys.stderr)
        return 2
    except OSError as error:
        if not is_closed_pipe(error):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return 130


def _run(words: list[str]) -> int:
    name = words.pop(0) if words and words[0] in COMMANDS else None
    with _importing():
        # The window loads plug-ins once it is up, unless its command line may name one.
        if name not in _WITHOUT_PLUGINS or any(word.startswith("--det") for word in words):
            importlib.import_module("reviewer.cli.common.plugins").use_plugins()
        # Only now, since NumPy reads its number of threads when it is imported.
        from algorithms.arrays import keep_freed_memory
        from algorithms.processes import helpers_allowed

        command = importlib.import_module(f"reviewer.cli.{name or 'window'}")
    if name:  # the window minds its memory more
        keep_freed_memory()
    parser = _Parser(f"ecg-reviewer {name}", description=COMMANDS[name]) if name else _root_parser()
    command.add_arguments(parser)
    has_subcommands = getattr(command, "HAS_SUBCOMMANDS", False)  # which cannot be intermixed
    arguments = (parser.parse_args if has_subcommands else parser.parse_intermixed_args)(words)
    with own_inputs(), helpers_allowed(_MOST_HELPERS if name else _MOST_BESIDE_WINDOW):
        take_inputs(arguments)
        check_distinct_outputs(arguments)
        return int(command.run(arguments))


@contextmanager
def _importing() -> Iterator[None]:
    """Imports make many objects and no garbage, so the collector is kept from searching them."""
    if "numpy" in sys.modules or not gc.isenabled():  # called by another program
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _root_parser() -> argparse.ArgumentParser:
    listed = "\n".join(f"  {name:<10}{summary}" for name, summary in COMMANDS.items())
    parser = _Parser(
        "ecg-reviewer",
        description="Open the window, or run a command.",
        epilog=f"commands (each has its own --help):\n{listed}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"ecg-reviewer {VERSION}")
    return parser
