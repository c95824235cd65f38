"""The challenge score on the records that the rules were tuned on, and on those held out."""

import statistics
import time
import zlib

from reviewer.evaluation.alarms import figures_by_kind
from reviewer.formats.readers.registry import read_recording
from reviewer.model.alarms import alarm_of, imported_alarm_label
from reviewer.review.alarm_decision import decide_alarm
from training.data import DATA

_ALARM_S = 60.0


def is_held_out(name: str) -> bool:
    return zlib.crc32(name.encode()) % 5 < 2


def main() -> None:
    for retrospective in (False, True):
        parts, times_s = {"tuning": [], "held out": []}, []
        for path in sorted((DATA / "cinc2015-last-minute").glob("*.hea")):
            began = time.perf_counter()
            recording = read_recording(path)
            result = decide_alarm(
                recording, alarm_of(recording, at_s=_ALARM_S), retrospective=retrospective
            )
            times_s.append(time.perf_counter() - began)
            part = "held out" if is_held_out(path.stem) else "tuning"
            parts[part].append((result, imported_alarm_label(recording)))
        print("retrospective" if retrospective else "real time")
        for part, known in {**parts, "all": parts["tuning"] + parts["held out"]}.items():
            for kind, figures in figures_by_kind(known).items():
                if kind == "overall" or (part == "held out" and not retrospective):
                    rates = (
                        f"{name} {100 * figures[name]:.1f}" for name in ("tpr", "tnr", "score")
                    )
                    counts = (f"{name} {figures[name]}" for name in ("tp", "fn", "tn", "fp"))
                    print(f"  {part:<9}{kind:<25}", *rates, *counts)
        print(f"  s a record: median {statistics.median(times_s):.3f}, longest {max(times_s):.3f}")


if __name__ == "__main__":
    main()
