"""An independent minimum-time run: v²/2 marched over a fine distance grid.

It shares no code with the simulator: no cells, no events, no time steps. Constant braking only.
"""

import math

import numpy as np


def run_on_grid(train, route, mass_model, step=0.1):
    """The running time in s and the traction work in J."""
    count = round(route.length_m / step)
    places = np.arange(count + 1) * step
    middles = places[:-1] + step / 2
    behind = round(train.length_m / step)

    def under_train(values, combine):
        """The first value extends backwards under a train at the start."""
        extended = np.append(np.full(behind, values[0]), values)
        return combine(np.lib.stride_tricks.sliding_window_view(extended, behind + 1))

    def felt(values):
        if mass_model == "point" or not behind:
            return values
        weights = np.array([0.5, *np.ones(behind - 1), 0.5]) / behind
        return under_train(values, lambda windows: np.einsum("ij,j", windows, weights))

    def along(steps):
        return steps.values[np.digitize(middles, steps.starts_m) - 1]

    limit = under_train(along(route.speed_limits), lambda windows: windows.min(axis=1))
    limit = np.minimum(limit, train.top_speed_m_s)
    ceiling = np.minimum(np.append(limit, 0), np.append(limit[0], limit)) ** 2 / 2
    for stop in route.stops:
        ceiling[round(stop.position_m / step)] = 0
    braking = train.braking.deceleration_m_s2 * places
    ceiling = np.minimum.accumulate((ceiling + braking)[::-1])[::-1] - braking

    curve, tunnel = np.zeros(count), np.ones(count)
    for bend in route.curves:
        inside = (middles > bend.start_m) & (middles < bend.end_m)
        ends = [1 / bend.start_radius_m, 1 / bend.end_radius_m]
        k = np.abs(np.interp(middles[inside], [bend.start_m, bend.end_m], ends))
        curve[inside] = np.where(k <= 1 / 300, 0.65 * k / (1 - 55 * k), 0.5 * k / (1 - 30 * k))
    for bore in route.tunnels:
        tunnel[(middles > bore.start_m) & (middles < bore.end_m)] = bore.factor
    a, b, c_air, c_rolling = train.resistance
    constant = (a + train.weight_n * felt(along(route.gradients) + curve)).tolist()
    drag = (c_rolling + c_air * felt(tunnel)).tolist()

    (unit,) = train.locomotives
    points = np.array(unit.traction.curve).T

    def effort(v):
        if unit.traction.curve:
            return np.interp(v, *points)
        return min(unit.traction.max_force_n, (unit.traction.power_w or math.inf) / max(v, 1e-9))

    mass, cap = train.inertial_mass_kg, train.max_acceleration_m_s2 or math.inf
    energy = time = work = 0.0
    for i, allowed in enumerate(ceiling[1:].tolist()):
        entry = v = math.sqrt(2 * energy)
        for _ in range(3):
            opposing = constant[i] + v * (b + v * drag[i])
            gain = min((effort(v) - opposing) / mass, cap) * step
            reached = max(min(energy + gain, allowed), 0.0)
            v = math.sqrt(energy + reached)
        time += 2 * step / (entry + math.sqrt(2 * reached))
        work += max(mass * (reached - energy) + opposing * step, 0.0)
        energy = reached
    return time, work
