"""Derive a matrix from many runs, and apply it to a trip that is not among them.

Run: python examples/derive_matrices.py [FOLDER]
"""

import sys
from pathlib import Path

import traindyn


def main(folder: Path) -> None:
    train = traindyn.read_train("heinold-2020")
    driving = {"margin": "7 %", "traffic": "free"}
    matrix = traindyn.build_matrix(
        traindyn.simulate(train, route, seed=seed, **driving)
        for route in traindyn.generate_routes("hilly", 10)
        for seed in range(3)
    )
    traindyn.write_matrix(matrix, folder / "matrix.json")
    traindyn.write_matrix(matrix, folder / "spatial.csv")
    traindyn.plots.save(folder / "matrix.png", traindyn.plots.matrix, matrix)

    route = traindyn.read_route("hilly")
    rise = route.climb_m - route.descent_m
    estimate = traindyn.artemis_estimate(train, matrix, distance=route.length, rise=rise)
    print(f"simulated        {traindyn.simulate(train, route, **driving).traction_work:~.0f}")
    print(f"moment method    {estimate.moments:~.0f}")
    print(f"published method {estimate.published:~.0f}")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "matrices"))
