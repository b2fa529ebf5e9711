"""Twenty containers from Hamburg to Bratislava, beside Kirschstein and Meisel 2015, table 10.

Run: python examples/hamburg_bratislava.py
"""

from traindyn import journey_emissions, read_journey


def main() -> None:
    result = journey_emissions(read_journey("hamburg-bratislava"))
    print(f"{'t CO2e, well to wheel':28} {'ours':>6} {'paper':>6} {'apart':>7}")
    for option in (*result.options, result.road_only):
        ours, paper = option.wtw_kg / 1e3, option.reference_kg / 1e3
        print(f"{option.name:28} {ours:6.2f} {paper:6.1f} {ours / paper - 1:+7.1%}")
    best = min(result.options, key=lambda option: option.wtw_kg)
    print(f"Lowest: {best.name}, {best.saving_percent:.0f} % below road only.")


if __name__ == "__main__":
    main()
