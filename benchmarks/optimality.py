"""The optimal driver against a general nonlinear-programming solver, on real lines.

Run: python benchmarks/optimality.py
IPOPT, through CasADi, gets its own formulation: forces as controls on a 10 m grid, with the time
as a constraint. It takes the train and the route from traindyn's readers and nothing else.
"""

import time

import casadi
import numpy as np

import traindyn

from common import data, print_table

LINES = (
    "CH_Fribourg_Bern",
    "CH_StGallen_Wil",
    "CH_Stadelhofen_Altstetten",
    "CN_Songjiazhuang_Yizhuang",
    "SE_Vasteras_Kolback",
)
MARGINS = (0.03, 0.15)


def least_energy_kwh(train: traindyn.Train, route: traindyn.Route, running_time: float) -> float:
    rests = np.array([0, *(stop.position_m for stop in route.stops), route.length_m])
    near_rests = np.add.outer(rests, np.outer([-1, 1], [0.5, 2, 5]).ravel()).ravel()
    places = [np.arange(0, route.length_m, 10.0), route.speed_limits.starts_m, rests, near_rests]
    places = np.unique(np.round(np.clip(np.concatenate(places), 0, route.length_m), 6))
    lengths = np.diff(places)
    climb = np.diff(route.gradients.integral(places) + route.curve_resistances.integral(places))
    limits = np.minimum(route.speed_limits.at(places[:-1] + lengths / 2), train.top_speed_m_s)
    highest = np.minimum(np.append(limits, 0), np.append(0, limits))
    highest[np.isin(places, np.round(rests, 6))] = 0

    mass, brakes, terms = train.inertial_mass_kg, train.braking, train.resistance
    traction = train.locomotives[0].traction
    problem = casadi.Opti()
    v = problem.variable(len(places))
    pull, regenerate, rub = (problem.variable(len(lengths)) for _ in range(3))
    mean, square = (v[:-1] + v[1:]) / 2, (v[:-1] ** 2 + v[1:] ** 2) / 2
    acceleration = (v[1:] ** 2 - v[:-1] ** 2) / (2 * lengths)
    opposing = (
        terms.a + terms.b * mean + terms.c * square + train.weight_n * climb / lengths
    ) / mass
    problem.subject_to(acceleration == pull - regenerate - rub - opposing)
    problem.subject_to(acceleration >= -brakes.deceleration_m_s2)
    problem.subject_to(problem.bounded(np.minimum(highest, 0.05), v, highest))
    problem.subject_to(problem.bounded(0, pull, traction.max_force_n / mass))
    problem.subject_to(problem.bounded(0, regenerate, brakes.regenerative_force_n / mass))
    problem.subject_to(problem.bounded(0, rub, brakes.friction_force_n / mass))
    problem.subject_to(pull * mean <= traction.power_w / mass)
    problem.subject_to(regenerate * mean <= brakes.regenerative_power_w / mass)
    # Time as a state keeps the problem sparse.
    clock = problem.variable(len(places))
    problem.subject_to((clock[1:] - clock[:-1]) * mean == lengths)
    problem.subject_to([clock[0] == 0, clock[-1] == running_time])
    net = pull / train.traction_efficiency - regenerate * brakes.regenerative_efficiency
    energy = casadi.dot(net, lengths)
    problem.minimize(energy)
    problem.set_initial(v, np.minimum(highest, route.length_m / running_time))
    problem.set_initial(clock, places / route.length_m * running_time)
    problem.solver("ipopt", {"print_time": False}, {"print_level": 0, "sb": "yes"})
    return float(problem.solve().value(energy)) * mass / 3.6e6


def main() -> None:
    train = traindyn.read_train(data("data/ms-eetc/NL_Intercity_VIRM6.json"))
    rows = []
    for line in LINES:
        route = traindyn.read_route(data(f"data/ttobench/{line}.json"))
        for margin in MARGINS:
            start = time.perf_counter()
            run = traindyn.simulate(train, route, margin=margin, driver="optimal")
            middle = time.perf_counter()
            reference = least_energy_kwh(train, route, run.running_time_s)
            seconds = f"{middle - start:.2f} / {time.perf_counter() - middle:.1f}"
            ours, gap = run.net_energy_kwh, 100 * (run.net_energy_kwh / reference - 1)
            rows.append(
                (line, f"{margin:.0%}", f"{ours:.2f}", f"{reference:.2f}", f"{gap:+.2f}", seconds)
            )
    header = ("line", "margin", "ours [kWh]", "IPOPT [kWh]", "difference [%]", "seconds")
    print_table("Net energy of the VIRM6", header, rows)


if __name__ == "__main__":
    main()
