"""Parse the plain rows of a long table a block at a time, with pandas' C parser."""

import csv
import io
from collections.abc import Iterator, Sequence
from typing import BinaryIO

import numpy as np

from algorithms.arrays import Floats, Ints, keep_freed_memory
from reviewer.formats.tables.layout import split
from reviewer.formats.tables.long.clocks import CELL_TYPE, parse_clocks
from reviewer.formats.tables.long.irregular import Irregular
from reviewer.formats.tables.values.cells import number

BLOCK_BYTES = 2**22
_SMALL, _NEAR_HALFWAY = 1e-5, 2**17  # above that size, pandas errs by fewer last places than this


def blocks_of(file: BinaryIO) -> Iterator[bytes]:
    """Yield the rest of a file in blocks of whole lines, without the blank ones at its end."""
    while block := file.read(BLOCK_BYTES) + file.readline(BLOCK_BYTES):
        is_last = not file.read(1)
        if not is_last:
            file.seek(-1, io.SEEK_CUR)
        if block := block.rstrip(b"\r\n") + b"\n" if is_last and block.strip() else block:
            yield block


class BlockParser:
    """Gives the values of the `wanted` columns as the reader that looks at every cell would."""

    def __init__(
        self, separator: str, decimal: str, width: int, wanted: Sequence[int], clock: int | None
    ) -> None:
        keep_freed_memory()
        self._separator, self._decimal = separator, decimal
        self._width, self._wanted, self._clock = width, wanted, clock

    def columns(self, block: bytes, exact: Sequence[int]) -> dict[int, Floats]:
        """Parse a block. The `exact` columns round to the right float32. Raises Irregular."""
        codes = np.frombuffer(block, np.uint8)
        rows = int(np.count_nonzero(codes == ord("\n")))
        spaced = self._separator == " "
        separators = np.count_nonzero(codes == ord(self._separator))
        if not spaced and separators != rows * (self._width - 1):
            raise Irregular
        try:
            columns = self._parse(block, with_blanks=False)
        except Irregular:
            if spaced or self._width == 1:  # where a blank cell cannot be told from none
                raise
            columns = self._parse(block, with_blanks=True)
        if any(len(values) != rows for values in columns.values()):
            raise Irregular
        for n in exact:
            if len(doubtful := _may_round_wrongly(columns[n])):
                lines, columns[n] = block.decode("latin-1").split("\n"), columns[n].copy()
                columns[n][doubtful] = [
                    number(split(lines[row], self._separator)[n]) for row in doubtful
                ]
        return columns

    def _parse(self, block: bytes, *, with_blanks: bool) -> dict[int, Floats]:
        import pandas

        spaced = self._separator == " "
        try:
            frame = pandas.read_csv(
                io.BytesIO(block),
                sep=r"\s+" if spaced else self._separator,
                decimal=self._decimal,
                header=None,
                usecols=None if spaced else self._wanted,
                dtype={
                    n: CELL_TYPE if n == self._clock else np.float64 for n in range(self._width)
                },
                quoting=csv.QUOTE_NONE,
                na_filter=with_blanks,
                na_values=["", "nan", "NaN", "NA"] if with_blanks else None,
                keep_default_na=False,
                encoding_errors="replace",
                low_memory=False,
            )
        except ValueError as error:
            raise Irregular from error
        if spaced and frame.shape[1] != self._width:
            raise Irregular
        columns = {n: frame[n].to_numpy() for n in self._wanted}
        if self._clock is not None:
            columns[self._clock] = parse_clocks(columns[self._clock].astype(CELL_TYPE, copy=False))
        return columns


def _may_round_wrongly(values: Floats) -> Ints:
    """The rows whose float32 hangs on the last digits, which pandas may drop. Reviews hash it."""
    # Most lie far from halfway between two float32s, which the bits that it lacks show at once.
    from_halfway = (values.view(np.uint64).astype(np.uint32) + (2**28 + _NEAR_HALFWAY)) << 3
    sizes = np.abs(values)
    rows = np.flatnonzero((from_halfway < 2 * _NEAR_HALFWAY << 3) | (sizes < _SMALL))
    sizes = sizes[rows]
    with np.errstate(over="ignore", invalid="ignore"):
        low, high = ((sizes * (1 + s * 1e-15) + s * 1e-16).astype("f4") for s in (-1, 1))
    return rows[(low < high) & (sizes > 0)]
