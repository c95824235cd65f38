"""`ecg-reviewer alarms`."""

import argparse
import math
from dataclasses import replace
from pathlib import Path

from reviewer.cli.common import arguments as shared
from reviewer.cli.common.batch import Batch, warn
from reviewer.cli.common.pseudonym_options import add_pseudonyms_option, output_names
from reviewer.errors import ReviewerError
from reviewer.evaluation.alarms import figures_by_kind
from reviewer.formats.atomic import check_output_path, make_folder
from reviewer.formats.exports.safe_csv import write_csv
from reviewer.model import alarms
from reviewer.model.recording import Recording
from reviewer.model.truth import AlarmResult
from reviewer.review.alarm_decision import decide_alarm, evidence_channels
from reviewer.workflows.pseudonyms.coding import Pseudonyms
from reviewer.workflows.recordings import open_recording


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "For research review, not for monitoring patients."
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="records or folders")
    parser.add_argument("--out", required=True, type=Path, metavar="FILE.csv")
    parser.add_argument(
        "--at", type=shared.positive, metavar="SECONDS", help="default: 300 for challenge records"
    )
    parser.add_argument(
        "--type", type=_kind, help=f"{', '.join(alarms.KINDS)}; default: as the header says"
    )
    parser.add_argument("--retrospective", action="store_true", help="use 30 s after the alarm too")
    add_pseudonyms_option(parser)
    shared.add_read_options(parser)


def run(arguments: argparse.Namespace) -> int:
    batch = Batch(arguments.paths, shared.read_options(arguments))
    check_output_path(arguments.out)
    results: dict[str, AlarmResult] = {}
    known = []
    for path, stem in zip(batch.paths, output_names(batch.paths, arguments), strict=True):
        with batch.attempt(path):
            recording = open_recording(path, shared.read_options(arguments))
            warn(path, recording.warnings)
            alarm = _alarm(recording, arguments)
            if arguments.pseudonyms:
                recording = _with_coded_channels(recording, Pseudonyms(arguments.pseudonyms))
            results[stem] = decide_alarm(recording, alarm, retrospective=arguments.retrospective)
            label = alarms.imported_alarm_label(recording)
            if label and alarm.kind == alarms.stated_kind(recording):
                known.append((results[stem], label))
    if results:
        make_folder(arguments.out.parent)
        columns = {"alarm": "kind", "keep": "keep", "reason": "reason"}
        table = {
            name: [getattr(r, field) for r in results.values()] for name, field in columns.items()
        }
        write_csv(arguments.out, {"record": list(results), **table})
    if known:
        print(f"{'alarm':<26}{'n':>5}{'TPR %':>8}{'TNR %':>8}{'score':>8}")
    for kind, figures in figures_by_kind(known).items():
        count = sum(figures[name] for name in ("tp", "fp", "tn", "fn"))
        rates = (100 * figures[name] for name in ("tpr", "tnr", "score"))
        print(
            f"{kind:<26}{count:>5}"
            + "".join(f"{'-' if math.isnan(r) else f'{r:.1f}':>8}" for r in rates)
        )
    return batch.status


def _with_coded_channels(recording: Recording, pseudonyms: Pseudonyms) -> Recording:
    """A decision's reason names channels."""
    names = {c.name: pseudonyms.code("channel", c.name) for c in evidence_channels(recording)}
    pseudonyms.save()
    channels = tuple(replace(c, name=names.get(c.name, c.name)) for c in recording.channels)
    chosen = replace(recording.options, channel=names.get(recording.options.channel or ""))
    return replace(recording, channels=channels, options=chosen)


def _alarm(recording: Recording, arguments: argparse.Namespace) -> alarms.Alarm:
    path, lasts = recording.path, f"lasts {recording.duration_s:g} s"
    if not (kind := arguments.type or alarms.stated_kind(recording)):
        raise ReviewerError(path, "names no alarm type: give --type")
    if not (alarm := alarms.alarm_of(recording, kind=kind, at_s=arguments.at)):
        raise ReviewerError(path, f"{lasts}, so it is no whole challenge record: give --at")
    if alarm.at_s > recording.duration_s + 0.5:
        raise ReviewerError(path, f"{lasts}, and --at is {alarm.at_s:g} s")
    return alarm


def _kind(text: str) -> str:
    if not (kind := alarms.kind_named(text)):
        raise argparse.ArgumentTypeError(f"{text!r} is none of {', '.join(alarms.KINDS)}")
    return kind
