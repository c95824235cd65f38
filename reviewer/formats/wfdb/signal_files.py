"""The signal files of one WFDB segment, in every storage format."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from algorithms.arrays import Floats, Ints
from reviewer.errors import ReviewerError
from reviewer.formats import limits
from reviewer.formats.lazy import INT16, INT24, FramedSignal, LazySignal, Packing, Scale, Stream
from reviewer.formats.wfdb.header import Header, SignalLine

_FLAC_BITS = {508: 8, 516: 16, 524: 24}
_FLAC_BLOCK = 2**18


def _signed(bits: int, *columns: np.ndarray) -> Ints:
    values = np.column_stack(columns).astype(np.int16, copy=False).reshape(-1)
    values <<= 16 - bits
    values >>= 16 - bits
    return values


def _unpack_212(raw: bytes) -> Ints:
    count = len(raw) // 3
    first, second = (np.ndarray(count, "<i2", raw, at, (3,)) for at in (0, 1))
    return _signed(12, first, (second >> 8 & 0xFF) | (second << 4 & 0xF00))


def _unpack_310(raw: bytes) -> Ints:
    first, second = np.frombuffer(raw, "<u2").reshape(-1, 2).T
    return _signed(10, first >> 1, second >> 1, first >> 11 | second >> 11 << 5)


def _unpack_311(raw: bytes) -> Ints:
    word = np.frombuffer(raw, "<u4")
    return _signed(10, word, word >> 10, word >> 20)


def _unpack_offset(dtype: str, zero: int, raw: bytes) -> Ints:
    return np.frombuffer(raw, dtype).astype(np.int32) - zero


def _offset_binary(dtype: str, zero: int) -> Packing:
    return Packing(np.dtype(dtype).itemsize, 1, partial(_unpack_offset, dtype, zero))


# Each format's packing and bits. The lowest value that the bits can hold marks an invalid sample.
_FORMATS = {
    8: (Packing.plain("i1"), 32),
    16: (INT16, 16),
    24: (INT24, 24),
    32: (Packing.plain("<i4"), 32),
    61: (Packing.plain(">i2"), 16),
    80: (_offset_binary("u1", 128), 8),
    160: (_offset_binary("<u2", 32768), 16),
    212: (Packing(3, 2, _unpack_212), 12),
    310: (Packing(4, 3, _unpack_310), 10),
    311: (Packing(4, 3, _unpack_311), 10),
}


@dataclass(frozen=True, eq=False)
class Piece:
    """`count` samples of `signal` from `skip` on, placed at `start` and scaled by `times`."""

    start: int
    count: int
    signal: LazySignal
    skip: int = 0
    times: float = 1.0


class Patchwork(LazySignal):
    """A signal assembled from sorted pieces, with NaN between them."""

    def __init__(self, length: int, pieces: list[Piece]) -> None:
        self.length = length
        self._pieces = pieces
        self._starts = np.array([piece.start for piece in pieces], np.int64)

    def fill(self, out: Floats, start: int) -> None:
        out[:] = np.nan
        stop = start + len(out)
        first, last = np.searchsorted(self._starts, [start + 1, stop])
        for piece in self._pieces[max(first - 1, 0) : last]:
            low, high = max(start, piece.start), min(stop, piece.start + piece.count)
            if low < high:
                part = out[low - start : high - start]
                piece.signal.fill(part, low - piece.start + piece.skip)
                part *= piece.times


@dataclass(frozen=True, eq=False)
class _Flac(LazySignal):
    path: Path
    length: int
    offset: int
    column: int
    bits: int
    scale: Scale

    def fill(self, out: Floats, start: int) -> None:
        import soundfile

        try:
            with self.path.open("rb") as file, soundfile.SoundFile(file) as sound:
                sound.seek(self.offset + start)
                for at in range(0, len(out), _FLAC_BLOCK):
                    part = out[at : at + _FLAC_BLOCK]
                    block = sound.read(len(part), "int32", always_2d=True)
                    self.scale.apply(block[:, self.column] >> (32 - self.bits), part)
        except (OSError, RuntimeError, ValueError, IndexError) as error:
            raise ReviewerError(self.path, f"its FLAC data is damaged: {error}") from error


class _Summed(LazySignal):
    """Format 8 stores differences, so no sample can be read without all those before it."""

    def __init__(self, differences: FramedSignal, initial: int, scale: Scale) -> None:
        limits.check_loaded_size(differences.stream.path, 8 * differences.length)
        self.length, self._scale = differences.length, scale
        self._digital = np.cumsum(differences[:], dtype=np.int32) + initial

    def fill(self, out: Floats, start: int) -> None:
        self._scale.apply(self._digital[start : start + len(out)], out)


def open_signals(header: Header, warnings: list[str]) -> tuple[int, list[LazySignal]]:
    """Return the number of frames and a lazy signal per header line, adding to `warnings`."""
    stored: dict[int, LazySignal] = {}
    for name in dict.fromkeys(line.file_name for line in header.signals):
        group = {n: line for n, line in enumerate(header.signals) if line.file_name == name}
        if name != "~" and all(line.format for line in group.values()):
            signals = _open_file(header.beside(name), list(group.values()))
            stored.update(zip(group, signals, strict=True))
    held = [len(signal) // header.signals[n].width for n, signal in stored.items()]
    frames = min(header.frames or max(held, default=0), max(held, default=0))
    if held and header.frames and min(held) < header.frames:
        warnings.append(
            f"the signal file is truncated: it holds {min(held)} of the {header.frames} samples "
            f"in {header.path.name}"
        )
    return frames, [_fitted(stored.get(n), line, frames) for n, line in enumerate(header.signals)]


def _fitted(signal: LazySignal | None, line: SignalLine, frames: int) -> LazySignal:
    length, skip = frames * line.width, line.skew * line.width
    if signal is None:
        return Patchwork(length, [])
    if len(signal) == length and not skip:
        return signal
    return Patchwork(length, [Piece(0, min(length, len(signal) - skip), signal, skip)])


def _scale(line: SignalLine, bits: int) -> Scale:
    return Scale(-line.baseline, over=line.gain, invalid=-(2 ** (bits - 1)))


def _open_file(path: Path, lines: list[SignalLine]) -> list[LazySignal]:
    first = lines[0]
    if any(line.format != first.format for line in lines):
        raise ReviewerError(path, "its header gives it more than one storage format")
    if first.format in _FLAC_BITS:
        return _open_flac(path, lines)
    if first.format not in _FORMATS:
        raise ReviewerError(path, f"its header gives it format {first.format}, which is not WFDB's")
    packing, bits = _FORMATS[first.format]
    stream, frame = Stream(path, first.offset, packing), sum(line.width for line in lines)
    frames = packing.samples_in(path.stat().st_size - first.offset) // frame
    signals: list[LazySignal] = []
    place = 0
    for line in lines:
        layout = (stream, frames * line.width, frame, place, line.width)
        if line.format == 8:
            signals.append(
                _Summed(FramedSignal(*layout, Scale()), line.initial, _scale(line, bits))
            )
        else:
            signals.append(FramedSignal(*layout, _scale(line, bits)))
        place += line.width
    return signals


def _open_flac(path: Path, lines: list[SignalLine]) -> list[LazySignal]:
    import soundfile

    try:
        with path.open("rb") as file, soundfile.SoundFile(file) as sound:
            claimed, columns = sound.frames, sound.channels
            bits = {"PCM_S8": 8, "PCM_16": 16, "PCM_24": 24}[sound.subtype]
    except (RuntimeError, KeyError) as error:
        raise ReviewerError(path, "is not the FLAC file that its header describes") from error
    if columns != len(lines):
        raise ReviewerError(path, f"holds {columns} signals, but its header gives {len(lines)}")
    offset = lines[0].offset
    length = _decodable(_Flac(path, max(claimed - offset, 0), offset, 0, bits, Scale()))
    return [
        _Flac(path, length, offset, column, bits, _scale(line, _FLAC_BITS[line.format]))
        for column, line in enumerate(lines)
    ]


def _decodable(signal: _Flac) -> int:
    """Find the readable length by bisection: a truncated FLAC file still states its full length."""
    good, bad, probe = 0, len(signal) + 1, len(signal)
    while bad - good > 1:
        try:
            signal[probe - 1 : probe]
            good = probe
        except ReviewerError:
            bad = probe
        probe = (good + bad) // 2
    return good
