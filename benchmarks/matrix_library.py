"""Rebuild the bundled freight matrices, and measure their error on trips they have not seen.

Run: python benchmarks/matrix_library.py [--rebuild]
"""

import argparse
import warnings
from dataclasses import replace

import numpy as np

import traindyn

from common import ROOT, print_table, trainruns_case

TRAINS = ("heinold-2020", "kirschstein-meisel-2015")
CASES = [
    (land, traffic) for land in ("flat", "hilly", "mountain") for traffic in ("free", "congested")
]
# Routes and seeds are numbered from here, so that the two sets have nothing in common.
BUILT_FROM, TESTED_FROM = 1000, 2000


def freight(terrain: str, traffic: str, first: int, routes: int, seeds: int) -> traindyn.Ensemble:
    return traindyn.Ensemble(
        name=f"Freight, {terrain} terrain, {traffic} traffic",
        trains=[traindyn.read_train(name) for name in TRAINS],
        routes=traindyn.generate_routes(terrain, routes, first),
        both_directions=True,
        payloads=["30 %", "65 %", "100 %"],
        drivers=[{"driver": "linear", "margin": "7 %"}],
        traffic=[traffic],
        seeds=range(first, first + seeds),
    )


def rebuild() -> None:
    for terrain, traffic in CASES:
        result = traindyn.run_ensemble(freight(terrain, traffic, BUILT_FROM, 40, 3))
        note = f"Simulated, not measured: {result.finished:,} runs on synthetic routes."
        path = ROOT / "profiles" / "matrices" / f"freight-{terrain}-{traffic}.json"
        traindyn.write_matrix(replace(result.matrix, note=note), path)
        print(f"{path.name}: {note} Last doubling: {result.convergence[-1].change_percent:.1f} %")


def errors(name: str, trips: list[tuple[traindyn.Train, float, float, float]]) -> list[str]:
    """Mean absolute and, in brackets, mean signed error of each matrix and method."""
    ours, danish = traindyn.read_matrix(name), traindyn.read_matrix("gp7523")
    ratios = []
    for train, distance, rise, work in trips:
        new, old = (
            traindyn.artemis_estimate(train, matrix, distance=distance, rise=rise)
            for matrix in (ours, danish)
        )
        ratios.append(np.array([new.moments_kwh, new.published_kwh, old.published_kwh]) / work)
    percents = 100 * (np.array(ratios).T - 1)
    return [f"{np.abs(each).mean():.1f} ({each.mean():+.1f})" for each in percents]


def validate() -> None:
    trains = {train.name: train for train in map(traindyn.read_train, TRAINS)}
    rows = []
    for terrain, traffic in CASES:
        runs = traindyn.run_ensemble(freight(terrain, traffic, TESTED_FROM, 20, 1)).runs()
        trips = [
            (
                trains[run["train"]].with_payload(1e3 * run["payload [t]"]),
                1e3 * run["distance [km]"],
                run["climb [m]"] - run["descent [m]"],
                run["traction work [kWh]"],
            )
            for run in runs.records()
            if run["status"] == "ok"
        ]
        name = f"freight-{terrain}-{traffic}"
        rows.append((name, len(trips), *errors(name, trips)))

    line, trips = trainruns_case("freight", "realworld")[1], []
    for train in (each.with_payload(0.65 * each.payload_kg) for each in trains.values()):
        for route in (line, line.reversed()):
            for seed in range(10):
                run = traindyn.simulate(train, route, margin="7 %", traffic="free", seed=seed)
                rise = route.climb_m - route.descent_m
                trips.append((train, route.length_m, rise, run.traction_work_kwh))
    rows.append(("freight-hilly-free, real line", len(trips), *errors("freight-hilly-free", trips)))
    header = ("matrix", "trips", "moment method", "published method", "GP7523, published method")
    print_table("Error in traction work [%]", header, rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rebuild", action="store_true", help="overwrite the bundled matrices")
    warnings.simplefilter("ignore", traindyn.TraindynWarning)
    if parser.parse_args().rebuild:
        rebuild()
    validate()
