"""Reading CSV and PDF files back. A PDF needs Poppler's tools, or else its test is skipped."""

import csv
import io
import shutil
import subprocess

import numpy as np
import pytest


def _run(tool, *words):
    if not shutil.which(tool):
        pytest.skip(f"{tool} is not installed")
    done = subprocess.run([tool, *map(str, words)], capture_output=True, check=True)
    assert not done.stderr, "Poppler found the file faulty"
    return done.stdout


def pages_of(pdf):
    """Each page's text, with all white space as single spaces."""
    pages = _run("pdftotext", "-layout", pdf, "-").decode().split("\f")[:-1]
    return [" ".join(page.split()) for page in pages]


def text_of(pdf):
    return " ".join(pages_of(pdf))


def picture_of(pdf, page, dots_per_mm=10):
    """A page in grey, from 0 for black to 255. The first is 1."""
    from PIL import Image

    data = _run("pdftoppm", "-gray", "-r", 25.4 * dots_per_mm, "-f", page, "-l", page, pdf)
    return np.array(Image.open(io.BytesIO(data)))


def rows_of(path):
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))
