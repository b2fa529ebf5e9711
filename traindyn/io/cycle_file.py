"""Writing a cycle as CSV, in SI and to the last digit.

The last column's heading is the format's mark. Its cells are JSON objects with what the samples
cannot say: the first has the name, notes and conditions; stops and timing points follow.
"""

import json
import math
from dataclasses import asdict
from typing import Any

from traindyn.cycle import Cycle, Run
from traindyn.io.output import write_marked_table
from traindyn.io.text import PathName

VERSION = 1
MARK = "traindyn-cycle"


def write_cycle(cycle: Cycle, path: PathName) -> None:
    """Save a simulated, replayed or measured cycle; :func:`read_cycle` returns it unchanged."""
    about: dict[str, Any] = {"name": cycle.name}
    listed: list[tuple[str, object]] = [("notes", note) for note in cycle.notes]
    if isinstance(cycle, Run):
        about["conditions"] = asdict(cycle.conditions)
        listed += [("scheduled_stops", asdict(stop)) for stop in cycle.scheduled_stops]
        listed += [("landmarks", asdict(point)) for point in cycle.landmarks]
    cells = [about]
    per_cell = math.ceil(len(listed) / (len(cycle) - 1))
    for index, (key, item) in enumerate(listed):
        if index % per_cell == 0:
            cells.append({})
        cells[-1].setdefault(key, []).append(item)
    write_marked_table(cycle.to_table(), path, f"{MARK} {VERSION}", map(json.dumps, cells))
