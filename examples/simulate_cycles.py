"""Simulate driving cycles: one trip under each driver, saved as CSV and plotted.

Run: python examples/simulate_cycles.py [FOLDER]
"""

import sys
from pathlib import Path

import traindyn


def main(folder: Path) -> None:
    train = traindyn.read_train("intercity")
    route = traindyn.read_route("hilly")
    runs = {
        "fastest": traindyn.simulate(train, route),
        "linear": traindyn.simulate(train, route, margin="7 %"),
        "optimal": traindyn.simulate(train, route, margin="7 %", driver="optimal"),
        "congested": traindyn.simulate(train, route, margin="7 %", traffic="congested", seed=1),
    }
    for name, run in runs.items():
        print(f"{name:10} {run.running_time.to('min'):~.1f}  {run.net_energy:~.0f}")
        traindyn.write_cycle(run, folder / f"{name}.csv")
    traindyn.plots.save(folder / "speed.png", traindyn.plots.speed, runs["optimal"], route)


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "cycles"))
