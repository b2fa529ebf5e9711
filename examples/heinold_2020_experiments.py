"""The six experiments of Heinold 2020 (table 2, figures 3 to 6), as CSV tables and one figure.

Run: python examples/heinold_2020_experiments.py [FOLDER]
"""

import sys
from pathlib import Path

from matplotlib.figure import Figure

import traindyn

# The ranges are the paper's; some leave a model's own range, which draws a warning.
EXPERIMENTS = {
    "wagons": range(2, 43, 2),
    "wagon_payload": [f"{tonnes} t" for tonnes in range(10, 63, 4)],
    "speed": [f"{kmh} km/h" for kmh in range(40, 141, 10)],
    "distance": [f"{km} km" for km in range(40, 441, 20)],
    "stops": range(1, 6),
    "rise": [f"{metres} m" for metres in range(0, 401, 20)],
}


def main(folder: Path) -> None:
    diesel = traindyn.read_scenario("heinold-2020")
    figure = Figure(figsize=(13, 8), dpi=120, layout="constrained")
    for ax, (key, values) in zip(figure.subplots(2, 3).flat, EXPERIMENTS.items(), strict=True):
        result = traindyn.sweep(diesel, key, values)
        traindyn.write_table(result.to_table(), folder / f"{key}.csv")
        result.plot(ax).get_legend().remove()
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=5)
    figure.suptitle("The experiments of Heinold 2020, diesel train")
    figure.savefig(folder / "experiments.png")

    # The paper repeats its first experiment with an electric train.
    electric = diesel.with_values(power_source="electric", grid_factor="137 g/MJ")
    by_wagons = traindyn.sweep(electric, "wagons", EXPERIMENTS["wagons"])
    traindyn.write_table(by_wagons.to_table(), folder / "wagons-electric.csv")
    print(f"Tables and experiments.png are in {folder}")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "heinold-2020-experiments"))
