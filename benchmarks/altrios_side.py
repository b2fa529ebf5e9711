"""Runs inside ALTRIOS's own environment: times it, and prints its line and train as JSON.

The case is that of its bundled speed-limit demo: 100 cars, Minneapolis to Superior, history kept
at every one-second step. Only the run itself is timed, not loading or dispatching.
"""

import json
import time
from typing import Any

import altrios

REPEATS = 7


def timed_run(locomotives: list[Any], network: Any) -> tuple[float, dict[str, Any]]:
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
    times = []
    for _ in range(REPEATS):
        simulation = fresh()
        start = time.perf_counter()
        simulation.walk_timed_path(network=network, timed_path=path)
        times.append(time.perf_counter() - start)
    return min(times), simulation.to_pydict()


def main() -> None:
    network = altrios.Network.from_file(
        altrios.resources_root() / "networks/Taconite-NoBalloon.yaml"
    )
    diesel, hybrid = altrios.Locomotive.default, altrios.Locomotive.default_hybrid_electric_loco
    hybrid_seconds, hybrid_result = timed_run([hybrid(), diesel()], network)
    seconds, result = timed_run([diesel(), diesel()], network)
    state, line, resistance = result["state"], result["path_tpc"], result["train_res"]["Strap"]
    units = result["loco_con"]["loco_vec"]
    engines = [unit["loco_type"]["ConventionalLoco"] for unit in units]
    case = {
        "seconds": seconds,
        "simulated_s": state["time_seconds"],
        "hybrid_seconds": hybrid_seconds,
        "hybrid_simulated_s": hybrid_result["state"]["time_seconds"],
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
    print(json.dumps(case))


if __name__ == "__main__":
    main()
