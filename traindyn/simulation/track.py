"""The route as one train feels it, cut into cells by the position of the head.

Within a cell the speed limit is constant, and gradient, curve resistance and tunnel factor are
linear: they are the route's steps averaged over the length of the train.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from traindyn.errors import require_choice
from traindyn.route import Route, Stop
from traindyn.steps import Steps
from traindyn.train import Train
from traindyn.units import Floats

MassModel = Literal["strip", "point"]

# Columns of a track. Its last row only marks the end. DWELL is negative where no stop is.
START, LIMIT, DWELL, GRADIENT, GRADIENT_RATE, CURVE, CURVE_RATE, TUNNEL, TUNNEL_RATE = range(9)
_SHORTEST_CELL_M = 1e-6
_SHORTEST_STRIP_M = 0.01


def strip_length_m(train: Train, mass_model: str) -> float:
    require_choice("mass model", mass_model, ("strip", "point"))
    spread = mass_model == "strip" and train.length_m >= _SHORTEST_STRIP_M
    return train.length_m if spread else 0.0


def build_track(
    train: Train, route: Route, mass_model: str, limits: Steps, stops: Sequence[Stop]
) -> Floats:
    """``limits`` and ``stops`` stand apart from the route so that traffic can add to them."""
    strip = strip_length_m(train, mass_model)
    felt = {GRADIENT: route.gradients, CURVE: route.curve_resistances, TUNNEL: route.tunnel_factors}
    halts = np.array([0.0, *(stop.position_m for stop in stops), route.length_m])
    breaks = [limits._changes_m, limits._changes_m + train.length_m]
    for steps in felt.values():
        breaks += [steps._changes_m, steps._changes_m + strip] if len(steps._changes_m) else []
    edges = _cell_edges(np.concatenate(breaks), halts)
    middles = (edges[:-1] + edges[1:]) / 2

    track = np.zeros((len(edges), TUNNEL_RATE + 1))
    track[:, START] = edges
    lowest = _lowest_under_train(limits, middles, train.length_m)
    track[:-1, LIMIT] = np.minimum(lowest, train.top_speed_m_s)
    track[:, DWELL] = -1.0
    track[edges.searchsorted(halts[1:-1]), DWELL] = [stop.dwell_s for stop in stops]
    for column, steps in felt.items():
        if not len(steps._changes_m):
            track[:, column] = steps.values[0]
        elif not strip:
            track[:-1, column] = steps.at(middles)
        else:
            head, tail = steps._index(middles), steps._index(middles - strip)
            rate = (steps.values[head] - steps.values[tail]) / strip
            gained = steps._intercepts[head] - steps._intercepts[tail]
            track[:-1, column] = gained / strip + steps.values[tail] + rate * edges[:-1]
            track[:-1, column + 1] = rate
    return track


def _cell_edges(breaks: Floats, halts: Floats) -> Floats:
    """Breaks that coincide but for rounding become one; stops keep their exact place."""
    breaks = np.sort(breaks[breaks < halts[-1]])
    after = halts.searchsorted(breaks)
    clearance = np.minimum(halts[after] - breaks, breaks - halts[after - 1])
    clearance[1:] = np.minimum(clearance[1:], breaks[1:] - breaks[:-1])
    return np.sort(np.concatenate([breaks[clearance > _SHORTEST_CELL_M], halts]))


def _lowest_under_train(limits: Steps, heads: Floats, length_m: float) -> Floats:
    spans = np.column_stack([limits._index(heads - length_m), limits._index(heads) + 1])
    return np.minimum.reduceat(np.append(limits.values, np.inf), spans.ravel())[::2]
