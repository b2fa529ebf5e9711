"""Pooling an ensemble's matrices, and how far the pool has settled."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from traindyn.matrix.distribution import Matrix
from traindyn.matrix.pool import Pool


class Doubling(NamedTuple):
    """The share of the distance that changed cell since about half as many runs were pooled.

    For independent runs this is also about how far the pool still is from its limit.
    """

    runs: int
    change_percent: float


def pool_in_order(
    matrices: Iterable[Matrix | None], count: int
) -> tuple[Matrix | None, list[Doubling]]:
    halvings = {count >> shift for shift in range(count.bit_length())}
    pool, latest = Pool(), None
    doublings: list[Doubling] = []
    for done, matrix in enumerate(matrices, 1):
        if matrix is not None:
            pool.add(matrix)
        if done in halvings and pool.cycles:
            earlier, latest = latest, pool.matrix()
            if earlier is not None and earlier.cycles < latest.cycles:
                doublings.append(Doubling(latest.cycles, 100 * _moved_share(earlier, latest)))
    return latest, doublings


def _moved_share(earlier: Matrix, later: Matrix) -> float:
    """Total variation distance. The later grid contains the earlier one."""
    first = int(np.abs(later.acceleration_edges_m_s2 - earlier.acceleration_edges_m_s2[0]).argmin())
    rows, columns = earlier.spatial.shape
    difference = later.spatial.copy()
    difference[first : first + rows, :columns] -= earlier.spatial
    return float(np.abs(difference).sum()) / 2
