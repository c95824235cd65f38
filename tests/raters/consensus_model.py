"""The rules of the consensus, written as plainly as can be, and random work to try them on."""

from collections import defaultdict

from reviewer.model.labels import EpochLabel, PeakLabel

EPOCH_ITEMS = [("epoch", 0), ("epoch", 1)]
PEAK_ITEMS = [("peak", 1000), ("peak", 2000), ("peak", 61_000)]
DIFFER = "differ"


def random_step(random, raters):
    """Who acts, on which item, and with which label. No item is an undo."""
    who = str(random.choice([*raters, *raters, "consensus"]))
    if random.random() < 0.2:
        return who, None, None
    if random.random() < 0.4:
        return who, EPOCH_ITEMS[random.integers(2)], EpochLabel(random.integers(4))
    return who, PEAK_ITEMS[random.integers(3)], PeakLabel(random.choice([0, 5, 5, 6, 7, 7]))


class Model:
    def __init__(self, imported):
        self.imported, self.edits = imported, defaultdict(list)

    def play(self, who, item, value):
        self.edits[who] = [*self.edits[who], (item, value)] if item else self.edits[who][:-1]

    def label(self, item):
        said = {who: dict(edits).get(item) for who, edits in self.edits.items()}
        if ruling := said.pop("consensus", None):
            return ruling
        if answers := set(filter(None, said.values())):
            return answers.pop() if len(answers) == 1 else DIFFER
        return self.imported.get(item)

    def artifact(self, item):
        label = self.label(item)
        if item[0] == "epoch":
            return {EpochLabel.VALID: 0, EpochLabel.ARTIFACT: 1}.get(label, -1)
        if label is None:
            return 0 if self.label(("epoch", item[1] // 60_000)) == EpochLabel.VALID else -1
        return {PeakLabel.SPURIOUS: 1, PeakLabel.UNSURE: -1, DIFFER: -1}.get(label, 0)

    def matches(self, truth):
        peaks = truth.peak_artifact[truth.detections.index_of([at for _, at in PEAK_ITEMS])]
        found = [*truth.epoch_artifact[:2], *peaks, truth.consensus.open_disagreements]
        items = EPOCH_ITEMS + PEAK_ITEMS
        assert found == [*map(self.artifact, items), [*map(self.label, items)].count(DIFFER)]
        return True
