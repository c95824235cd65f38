from datetime import datetime

import numpy as np
import pytest

from widgets.common.clock import Clock


@pytest.mark.parametrize("start", [None, datetime(2020, 1, 1, 22, 30, 15)])
@pytest.mark.parametrize("duration_s", [600, 400_000])
def test_a_time_that_is_shown_can_be_typed(start, duration_s):
    clock = Clock.of(start, duration_s)
    for time_s in np.random.default_rng(0).integers(duration_s, size=50).tolist():
        assert clock.parse(clock.text(time_s)) == time_s
    assert clock.parse("90") == 90
    with pytest.raises(ValueError, match="not a time"):
        clock.parse("noon")
