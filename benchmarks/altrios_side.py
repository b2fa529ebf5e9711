"""Runs inside ALTRIOS's own environment: prints its line and train as JSON, then times runs.

Each line on stdin names a consist, and is answered with one run's seconds per simulated second.
That lets the two simulators take turns, on a machine whose speed drifts.

The case is that of its bundled speed-limit demo, with its own consist or two diesels: 100 cars,
Minneapolis to Superior, history kept at every one-second step. Only the run itself is timed, not
loading or dispatching.
"""

import json
import sys
import time
from collections.abc import Callable
from typing import Any

import altrios


def runner(locomotives: list[Any], network: Any) -> Callable[[], tuple[float, Any]]:
    resources = altrios.resources_root()
    kinds = ("Manifest_Loaded", "Manifest_Empty")
    cars = altrios.TrainConfig(
        rail_vehicles=[
            altrios.RailVehicle.from_file(resources / f"rolling_stock/{kind}.yaml")
            for kind in kinds
        ],
        n_cars_by_type=dict.fromkeys(kinds, 50),
        train_length_meters=None,
        train_mass_kilograms=None,
    )
    builder = altrios.TrainSimBuilder(
        train_id="0",
        origin_id="Minneapolis",
        destination_id="Superior",
        train_config=cars,
        loco_con=altrios.Consist(locomotives, 1),
    )
    places = altrios.import_locations(resources / "networks/default_locations.csv")

    def fresh() -> Any:
        return builder.make_speed_limit_train_sim(location_map=places, save_interval=1)

    estimates = [altrios.make_est_times(fresh(), network)[0]]
    trains = altrios.SpeedLimitTrainSimVec([fresh()])
    (path,) = altrios.run_dispatch(network, trains, estimates, False, False)

    def run() -> tuple[float, Any]:
        simulation = fresh()
        start = time.perf_counter()
        simulation.walk_timed_path(network=network, timed_path=path)
        return time.perf_counter() - start, simulation

    return run


def main() -> None:
    network = altrios.Network.from_file(
        altrios.resources_root() / "networks/Taconite-NoBalloon.yaml"
    )
    diesel, hybrid = altrios.Locomotive.default, altrios.Locomotive.default_hybrid_electric_loco
    runners = {
        "hybrid": runner([hybrid(), diesel()], network),
        "diesel": runner([diesel(), diesel()], network),
    }
    results = {name: run()[1].to_pydict() for name, run in runners.items()}
    result = results["diesel"]
    state, line, resistance = result["state"], result["path_tpc"], result["train_res"]["Strap"]
    units = result["loco_con"]["loco_vec"]
    engines = [unit["loco_type"]["ConventionalLoco"] for unit in units]
    case = {
        "simulated_s": state["time_seconds"],
        "work_j": state["energy_whl_out_pos_joules"],
        "gradients": [(p["offset_meters"], p["res_coeff"]) for p in line["grades"]],
        "limits": [
            (p["offset_meters"], p["speed_limit_meters_per_second"]) for p in line["speed_points"]
        ],
        "length_m": state["length_meters"],
        "mass_kg": state["mass_static_kilograms"],
        "rotating_mass_kg": state["mass_rot_kilograms"],
        "force_n": sum(unit["force_max_newtons"] for unit in units),
        "power_w": sum(
            e["fc"]["pwr_out_max_watts"] * e["gen"]["eta_interp"][-1] * e["edrv"]["eta_interp"][-1]
            for e in engines
        ),
        "constant_resistance_n": state["res_rolling_newtons"] + state["res_bearing_newtons"],
        "drag_area_m2": resistance["aerodynamic"]["cd_area_square_meters"],
    }
    print(json.dumps(case), flush=True)
    for name in map(str.strip, sys.stdin):
        print(runners[name]()[0] / results[name]["state"]["time_seconds"], flush=True)


if __name__ == "__main__":
    main()
