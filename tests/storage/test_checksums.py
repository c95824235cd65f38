"""Damage that leaves a review file a sound database is still noticed."""

import sqlite3
from contextlib import closing

import pytest

from reviewer.errors import ReviewerError
from reviewer.model.edits import LabelEpochs
from reviewer.model.labels import EpochLabel
from reviewer.workflows.opening import open_review
from reviewer.workflows.recordings import open_recording


def lose_an_edit(connection):
    connection.execute("DELETE FROM log WHERE number = (SELECT max(number) - 1 FROM log)")


def change_the_raters_name(connection):
    (header,) = connection.execute("SELECT data FROM frozen WHERE name = 'header'").fetchone()
    changed = header.replace(b'"ann"', b'"anm"')
    connection.execute("UPDATE frozen SET data = ? WHERE name = 'header'", [changed])


@pytest.mark.parametrize("damage", [lose_an_edit, change_the_raters_name])
def test_a_review_that_is_not_as_it_was_written_is_refused(patient, damage):
    with open_review(open_recording(patient), "ann") as review:
        for epoch in (0, 1):
            review.apply("unsure", [LabelEpochs([epoch], EpochLabel.UNSURE)])
    with closing(sqlite3.connect(review.store.path)) as connection, connection:
        damage(connection)
    with pytest.raises(ReviewerError, match=r"damaged.*checksum"):
        open_review(open_recording(patient), "ann", write=False).close()
