"""`ecg-reviewer demo`."""

import argparse
from pathlib import Path

from reviewer.workflows.demo import demo_path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="default: where the window keeps it"
    )


def run(arguments: argparse.Namespace) -> int:
    print(demo_path(arguments.out))
    return 0
