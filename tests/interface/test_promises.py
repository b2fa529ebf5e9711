"""What a release promised keeps working: its names, arguments and flags, and the files it wrote.

To record additions, run this file as a script. Nothing is ever taken out of the record.
"""

import dataclasses
import inspect
import json
import shutil
from pathlib import Path

import pytest
import typer.main
from pytest import approx

import traindyn as td
from traindyn.cli.app import build_app

RECORD = Path(__file__).with_name("public_surface.json")
STORED = Path(__file__).parent.parent / "stored"


def members(thing):
    if inspect.isclass(thing):
        fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
        ours = [base for base in thing.__mro__ if base.__module__.startswith("traindyn")]
        names = {field.name for field in fields} | {name for base in ours for name in vars(base)}
    else:
        names = inspect.signature(thing).parameters if callable(thing) else ()
    return sorted(name for name in names if not name.startswith("_"))


def surface():
    found = {
        f"{module.__name__}.{name}": members(getattr(module, name))
        for module in (td, td.resistance, td.models, td.emissions, td.plots)
        for name in module.__all__
    }
    for name, command in typer.main.get_command(build_app()).commands.items():
        flags = (flag for option in command.params for flag in option.opts + option.secondary_opts)
        found[f"traindyn {name}"] = sorted(flag for flag in flags if flag.startswith("--"))
    return found


def test_the_public_surface_is_the_recorded_one():
    assert surface() == json.loads(RECORD.read_text())


def test_version_1_trains_routes_and_cycles():
    """200 kN on 400 t, without resistance: 10 m/s after 100 m, and at rest after 200 m."""
    run = td.simulate(
        td.read_train(STORED / "train-1.yaml"), td.read_route(STORED / "route-1.yaml")
    )
    for each in (run, td.read_cycle(STORED / "cycle-1.csv")):
        assert (each.running_time_s, each.traction_work_kwh) == approx((40, 20e6 / 3.6e6))
        assert [(point.name, point.time_s) for point in each.timing_points] == [
            ("Peak", approx(20))
        ]


def test_version_1_matrices_and_grids():
    matrix, grid = (td.read_matrix(STORED / name) for name in ("matrix-1.json", "grid-1.csv"))
    estimate = td.artemis_estimate(td.read_train(STORED / "train-1.yaml"), matrix)
    assert estimate.moments_kwh == approx(20e6 / 3.6e6)
    assert grid.spatial == approx(matrix.spatial)
    assert grid.spatial[-1].sum() == approx(0.5)


def test_version_1_calibrations_and_tables():
    """Trips made to follow c = 1.5 and α = 0.4 exactly."""
    fit = td.read_calibration(STORED / "calibration-1.json")
    assert (fit.coefficient, fit.alpha) == approx((1.5, 0.4))
    trips = td.read_trips(STORED / "table-1.csv", td.read_train(STORED / "train-1.yaml"))
    assert [t.mesoscopic_kwh(1.5, 0.4) for t in trips] == approx(
        [t.traction_work_kwh for t in trips]
    )


@pytest.mark.filterwarnings("ignore::traindyn.TraindynWarning")
def test_version_1_scenarios_and_journeys():
    estimate = td.estimate(td.read_scenario(STORED / "scenario-1.yaml"))
    assert estimate.models["meet_empirical"].wtw_g_per_tkm == approx(23.39, abs=0.005)
    journey = td.journey_emissions(td.read_journey(STORED / "journey-1.yaml"))
    assert journey.to_dict()["road_only"]["wtw_kg"] == approx(11_060, abs=5)


@pytest.mark.filterwarnings("ignore::traindyn.TraindynWarning")
def test_a_version_1_ensemble_resumes(tmp_path):
    shutil.copyfile(STORED / "progress-1.sqlite", tmp_path / "progress.sqlite")
    result = td.run_ensemble(td.read_ensemble(STORED / "ensemble-1.yaml"), tmp_path, workers=1)
    assert (result.resumed, result.finished) == (1, 2)
    assert result.matrix.distance_m == approx(400)


if __name__ == "__main__":
    recorded = json.loads(RECORD.read_text()) if RECORD.exists() else {}
    for name, parts in surface().items():
        recorded[name] = sorted({*recorded.get(name, ()), *parts})
    lines = (f"{json.dumps(name)}: {json.dumps(parts)}" for name, parts in sorted(recorded.items()))
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")
