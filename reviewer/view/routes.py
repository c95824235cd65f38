"""What led the rater to the present item and epoch, which each new label's stamp records."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from reviewer.model.stamps import Route, Why
from reviewer.view.viewport import Viewport

IN_ORDER = Route(Why.IN_ORDER)
OWN_CHOICE = Route(Why.OWN_CHOICE)


class Routes(NamedTuple):
    item: Route = IN_ORDER
    epoch: Route = IN_ORDER
    to_family: bool = False
    """Whether the selection was made by clicking a family."""

    def after(self, before: Viewport, now: Viewport, route: Route | None) -> "Routes":
        """The routes once the view has moved, by `route` if one is given.

        With none, the route holds within the epoch: a flag is also why its neighbours were seen.
        """
        to_family = self.to_family and _nearly_same_selection(before, now)
        if now.epoch != before.epoch or (route and now.cursor_s is None):
            return Routes(route or OWN_CHOICE, route or OWN_CHOICE, to_family)
        return Routes(route or self.item, self.epoch, to_family)

    def saved(self, viewport: Viewport) -> dict[str, Any]:
        """As JSON values, with the epoch that they hold for."""
        item, epoch = ([int(route.why), route.method] for route in (self.item, self.epoch))
        return {"at": viewport.epoch, "item": item, "epoch": epoch, "family": self.to_family}

    @classmethod
    def restored(cls, row: Mapping[str, Any], viewport: Viewport) -> "Routes | None":
        """None if the row cannot be read, or was saved in another epoch."""
        try:
            item, epoch = (Route(Why(row[n][0]), str(row[n][1])) for n in ("item", "epoch"))
            return cls(item, epoch, bool(row["family"])) if row["at"] == viewport.epoch else None
        except (LookupError, TypeError, ValueError):
            return None


def state_row(*, blind: bool) -> str:
    """The name under which a review's state keeps the routes, beside the viewport."""
    return "blind_routes" if blind else "routes"


def _nearly_same_selection(before: Viewport, now: Viewport) -> bool:
    """A family with one beat more or less is still that family."""
    old, new = before.selection, now.selection
    if old is new or np.array_equal(old, new):
        return True
    return len(new) > 1 and len(np.setxor1d(old, new, assume_unique=True)) == 1
