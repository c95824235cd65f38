"""Signals that are read from their file only when sliced.

Each read reopens the file, so threads share no handle and no memory-mapped pages accumulate.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from algorithms.arrays import Floats, Ints
from reviewer.errors import ReviewerError

_SAMPLES_PER_READ = 2**19
_WIDE_FRAME = 2**15


class LazySignal:
    """A signal whose slices are read on demand, as float32.

    Subclasses define `length` and `fill`.
    """

    length: int

    def fill(self, out: Floats, start: int) -> None:
        """Fill all of `out` with the samples from `start` on."""
        raise NotImplementedError

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, span: slice, /) -> Floats:
        indices = range(*span.indices(self.length))
        if not indices:
            return np.empty(0, np.float32)
        first, last = sorted((indices[0], indices[-1]))
        out = np.empty(last + 1 - first, np.float32)
        with np.errstate(all="ignore"):
            self.fill(out, first)
        return out[:: indices.step]


def read_at(path: Path, offset: int, size: int) -> bytes:
    """Read up to `size` bytes from `offset`. Raises ReviewerError if the file cannot be read."""
    try:
        with path.open("rb") as file:
            file.seek(offset)
            return file.read(size)
    except OSError as error:
        raise ReviewerError(path, f"cannot be read: {error.strerror or error}") from error


@dataclass(frozen=True)
class Packing:
    """A sample encoding: each group of `size` bytes holds `samples` samples."""

    size: int
    samples: int
    unpack: Callable[[bytes], np.ndarray]
    """No lambda, so that the signal can go to a helper process."""

    @classmethod
    def plain(cls, dtype: str | np.dtype) -> "Packing":
        return cls(np.dtype(dtype).itemsize, 1, partial(np.frombuffer, dtype=dtype))

    def samples_in(self, size: int) -> int:
        """Return the number of whole samples in `size` bytes."""
        return max(size, 0) * self.samples // self.size


def _unpack_24(raw: bytes) -> Ints:
    # Each sample is read with the byte before it, which the shift drops as it spreads the sign.
    return np.ndarray(len(raw) // 3, "<i4", b"\0" + raw, strides=(3,)) >> 8


INT16 = Packing.plain("<i2")
INT24 = Packing(3, 1, _unpack_24)


@dataclass(frozen=True)
class Stream:
    """The samples of a file, in the order in which it stores them."""

    path: Path
    offset: int
    packing: Packing

    def read(self, first: int, count: int) -> np.ndarray:
        """Read `count` digital values from sample `first`. Raises ReviewerError past the end."""
        packing = self.packing
        group, skipped = divmod(first, packing.samples)
        size = -(-(skipped + count) // packing.samples) * packing.size
        raw = read_at(self.path, self.offset + group * packing.size, size)
        if packing.samples_in(len(raw)) < skipped + count:
            raise ReviewerError(self.path, "has become shorter since it was opened")
        return packing.unpack(raw.ljust(size, b"\0"))[skipped : skipped + count]


@dataclass(frozen=True)
class Scale:
    """Converts digital values to physical units: `(digital + shift) * times / over`.

    It works in double precision and rounds once; `invalid` becomes NaN. Reviews are tied to a hash
    of the results, so this arithmetic must never change.
    """

    shift: float = 0.0
    times: float = 1.0
    over: float = 1.0
    invalid: int | None = None

    def apply(self, digital: np.ndarray, out: Floats) -> None:
        physical = np.add(digital, self.shift, dtype=np.float64)
        if self.times != 1:
            physical *= self.times
        if self.over != 1:
            physical /= self.over
        out[:] = physical
        if self.invalid is not None:
            out[digital == self.invalid] = np.nan
        if digital.dtype.kind == "f":
            out[~np.isfinite(out)] = np.nan


@dataclass(frozen=True, eq=False)
class FramedSignal(LazySignal):
    """One channel of an interleaved stream.

    Each frame holds `frame` samples, of which this channel has `width`, starting at `frame_offset`.
    """

    stream: Stream
    length: int
    frame: int
    frame_offset: int
    width: int
    scale: Scale

    def fill(self, out: Floats, start: int) -> None:
        done = 0
        while done < len(out):
            digital = self._read_chunk(start + done, len(out) - done)
            self.scale.apply(digital, out[done : done + len(digital)])
            done += len(digital)

    def _read_chunk(self, start: int, max_count: int) -> np.ndarray:
        first, within = divmod(start, self.width)
        if self.frame > _WIDE_FRAME:
            count = min(max_count, self.width - within, _SAMPLES_PER_READ)
            return self.stream.read(first * self.frame + self.frame_offset + within, count)
        frames = min(-(-(within + max_count) // self.width), _SAMPLES_PER_READ // self.frame)
        block = self.stream.read(first * self.frame, frames * self.frame).reshape(frames, -1)
        return block[:, self.frame_offset : self.frame_offset + self.width].reshape(-1)[
            within : within + max_count
        ]


def as_samples(values: np.ndarray) -> Floats:
    """Return a read-only float32 copy, with NaN for every value that is not finite."""
    samples = values.astype(np.float32)
    samples[~np.isfinite(samples)] = np.nan
    samples.flags.writeable = False
    return samples
