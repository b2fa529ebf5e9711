"""Calibrate the mesoscopic model on simulated trips, and use the fit in a scenario.

Run: python examples/calibrate_coefficient.py [FOLDER]
"""

import sys
from pathlib import Path

import traindyn


def main(folder: Path) -> None:
    train = traindyn.read_train("heinold-2020")
    calibration = traindyn.calibrate(train, traindyn.generate_routes("hilly"))
    start_ups, fit = calibration.acceleration, calibration.trips
    print(f"start-up runs: c = {start_ups.coefficient:.3f}")
    print(f"whole trips:   c = {fit.coefficient:.2f}, alpha = {fit.alpha:.2f}")
    print(f"error on held-out routes: {fit.held_out_mape_percent:.1f} %")
    print(f"with the published constants: {fit.published_mape_percent:.1f} %")
    traindyn.write_calibration(fit, folder / "calibration.json")
    traindyn.plots.save(folder / "calibration.png", traindyn.plots.calibration, fit)

    scenario = traindyn.read_scenario("heinold-2020")
    for name, parameters in (("published", {}), ("calibrated", fit.parameters)):
        model = traindyn.estimate(scenario, **parameters).models["mesoscopic"]
        print(f"{name}: {model.wtw_g_per_tkm:.1f} g CO2e/tkm")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "calibration"))
