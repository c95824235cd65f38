"""`python -m reviewer`, and the frozen application's entry point."""

import multiprocessing
import sys

from reviewer.cli.main import main

if __name__ == "__main__":
    multiprocessing.freeze_support()
    if sys.argv[1:] == ["--helper-process"]:  # as `algorithms.processes` starts a frozen one
        from algorithms.processes import serve

        serve()
    else:
        sys.exit(main())
