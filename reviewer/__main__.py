"""`python -m reviewer`, and the frozen application's entry point."""

import multiprocessing
import sys

from reviewer.cli.main import main

if __name__ == "__main__":
    multiprocessing.freeze_support()
    sys.exit(main())
