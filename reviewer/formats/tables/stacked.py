"""Tables that stack several signals in one column, with each row's source in another."""

import re
from dataclasses import replace

import numpy as np

from reviewer.formats.channels import index_named, listed, words
from reviewer.formats.tables.columns import Column, Table
from reviewer.formats.tables.unnamed import unidentified_columns
from reviewer.model.recording import ReadOptions

_SOURCE = re.compile(r"source|channel|lead|signal|sensor|stream|variable|type")
_MAX_SOURCES = 32


def one_column_a_source(table: Table, options: ReadOptions) -> tuple[Table, str | None]:
    """Turn a stacked table (time, source, value) into one column per source.

    Only the chosen source and those sampled with it are kept. Also returns its name if the user
    chose it. Any other table is returned unchanged.
    """
    if (found := _stacking(table)) is None:
        return table, None
    source, value, names = found
    parts = [
        Column(
            name, value.values[source.values == code], unit=value.signal_unit, faults=value.faults
        )
        for code, name in names.items()
    ]
    most = max(len(part.values) for part in parts)
    roles = ("rr",) if options.kind == "rr" else ("ecg", "rr")
    usual = [part for part in parts if len(part.values) > min(1, most - 1)]
    preferred = [part for role in roles for part in usual if part.role == role]
    if options.channel:
        preferred = [parts[index_named(table.path, list(names.values()), options.channel)]]
    if not preferred and len(parts) > 1:
        whole = replace(
            table, columns=tuple(replace(p, values=p.values[:0]) for p in parts), preview=()
        )
        raise whole.ask(f"no source is named as an ECG ({listed(whole.names)})", "channel")
    main = (preferred or parts)[0]
    common = [code for code, part in zip(names, parts, strict=True) if len(part.values) > 1]
    table.warn(table.lines[~np.isin(source.values, common)], "skipped, its source is unknown")
    rows = {part: source.values == code for part, code in zip(parts, names, strict=True)}
    own, times = table.rows(rows[main]), table.having("time")
    alongside = [
        part
        for part in parts
        if len(part.values) == len(main.values)
        and all(np.array_equal(t.values[rows[part]], t.values[rows[main]], True) for t in times)
    ]
    columns = (*own.having("time"), *alongside)
    return replace(own, columns=columns, preview=()), main.name if options.channel else None


def _stacking(table: Table) -> tuple[Column, Column, dict[float, str]] | None:
    for source in table.having("text", "unknown"):
        is_named = _SOURCE.fullmatch(words(source.name))
        if source.labels is None and not (is_named and table.having("time")):
            continue
        codes = np.unique(source.known)
        values = [c for c in unidentified_columns(table) if c is not source]
        if len(values) != 1 or len(codes) > min(_MAX_SOURCES, len(source.known) / 2):
            continue
        names = {c: source.labels[int(c)] if source.labels else f"{c:g}" for c in codes.tolist()}
        names_a_signal = any(
            Column(n, codes).role in ("ecg", "rr") for n in names.values() if n != "V"
        )
        if names_a_signal or (is_named and not set(names.values()) <= set("NVSAFQ")):
            return source, values[0], names
    return None
