import csv
from dataclasses import replace

import pytest
from pytest import approx

import traindyn as td

from distance_grid import run_on_grid
from random_cases import random_case
from support import KWH, assert_physical, shared


def trainruns(train, path):
    return (
        td.read_train(shared(f"data/trainruns/trains/{train}.yaml")),
        td.read_route(shared(f"data/trainruns/paths/{path}.yaml")),
    )


@pytest.mark.parametrize("mass_model", ["point", "strip"])
@pytest.mark.parametrize("path", ["const", "slope", "speed", "realworld"])
@pytest.mark.parametrize("train", ["freight", "local", "longdistance"])
def test_converged_running_times(train, path, mass_model):
    rows = csv.DictReader(shared("reference/running-times.csv").read_text().splitlines())
    row = next(row for row in rows if (row["train"], row["path"]) == (train, path))
    case = trainruns(train, path)
    run = td.simulate(*case, mass_model=mass_model)
    assert run.running_time_s == approx(float(row[f"{mass_model}_time_s"]), rel=2e-4)
    assert run.traction_work_kwh == approx(float(row[f"{mass_model}_traction_work_kwh"]), rel=5e-4)
    assert_physical(run, *case)


@pytest.mark.parametrize("train", ["freight", "local", "longdistance"])
def test_passing_times_of_trainruns(train):
    """Its 20 m Euler steps run up to 4 s ahead of a converged run."""
    published = shared(f"data/trainruns/points-of-interest/{train}_slope.csv").read_text()
    expected = {row["label"]: float(row["t"]) for row in csv.DictReader(published.splitlines())}
    run = td.simulate(*trainruns(train, "slope"), mass_model="point")
    assert {point.name: point.time_s for point in run.timing_points} == approx(expected, abs=4)


@pytest.mark.parametrize("seed", range(100, 112))
def test_random_lines_against_a_distance_grid(seed):
    train, route, mass_model = random_case(seed, longest=5e3)
    train = replace(train, braking=td.Braking(deceleration_m_s2=0.45))
    time, work = run_on_grid(train, route, mass_model)
    run = td.simulate(train, route, mass_model=mass_model)
    assert run.running_time_s == approx(time, rel=2e-4)
    assert run.traction_work_kwh == approx(work / KWH, rel=5e-4)
