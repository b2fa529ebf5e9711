"""One time step, cut short at the first switch inside it."""

import math
from typing import NamedTuple

from traindyn._compile import inlined, shared
from traindyn.simulation.forces import (
    Law,
    Physics,
    Step,
    brake_limit,
    force_and_acceleration,
    needed_force,
    runge_kutta,
    traction_limit,
)

# How far past a switch a step may land.
POSITION_TOLERANCE = 1e-7
ENERGY_TOLERANCE = 1e-8
FORCE_TOLERANCE = 1e-3
_SPEED_TOLERANCE = 1e-9

_SWITCHES = 7
_STEADY_ACCELERATION = 1e-5
_Switches = tuple[float, float, float, float, float, float, float]


class Ceiling(NamedTuple):
    """The highest allowed v²/2, as a cubic in the distance from ``origin``."""

    origin: float
    e0: float
    e1: float
    e2: float
    e3: float


class Bounds(NamedTuple):
    """Where the present law ends. ``boundary`` lies behind the train when stepping backwards."""

    boundary: float
    lowest_speed: float
    highest_speed: float
    ceiling: Ceiling


@inlined
def no_ceiling() -> Ceiling:
    return Ceiling(0.0, math.inf, 0.0, 0.0, 0.0)


@inlined
def ceiling_at(ceiling: Ceiling, s: float) -> float:
    d = s - ceiling.origin
    return ceiling.e0 + d * (ceiling.e1 + d * (ceiling.e2 + d * ceiling.e3))


@inlined
def braking_piece(physics: Physics, v: float) -> tuple[float, float]:
    """The speeds around ``v`` between which the brake limit is smooth."""
    if physics.regenerative_power == math.inf or physics.regenerative_force == math.inf:
        return 0.0, math.inf
    corner = physics.regenerative_power / physics.regenerative_force
    return (0.0, corner) if v < corner else (corner, math.inf)


@inlined
def _switches(law: Law, bounds: Bounds, direction: float, s: float, v: float) -> _Switches:
    """Each value changes sign at one switch, and is scaled so that 1 is its tolerance."""
    needed = needed_force(law, s, v)
    return (
        (bounds.lowest_speed - v) * (1 / _SPEED_TOLERANCE),
        direction * (s - bounds.boundary) * (0.5 / POSITION_TOLERANCE) + 0.5,
        (v - bounds.highest_speed) * (1 / _SPEED_TOLERANCE),
        (v * v / 2 - ceiling_at(bounds.ceiling, s)) * (1 / ENERGY_TOLERANCE),
        needed * (1 / FORCE_TOLERANCE),
        (needed - traction_limit(law, v)) * (1 / FORCE_TOLERANCE),
        (-needed - brake_limit(law.physics, v)) * (1 / FORCE_TOLERANCE),
    )


@inlined
def _accurate_duration(law: Law, s: float, v: float, longest: float) -> float:
    """Short against the time in which the acceleration itself changes."""
    force, acceleration = force_and_acceleration(law, s, v)
    if acceleration == law.command:
        return longest
    physics = law.physics
    limit_slope = 0.0
    if force > 0:
        limit_slope = law.effort_q - (law.effort_r / (v * v) if law.effort_r else 0.0)
    elif force < 0 and physics.regenerative_force * v >= physics.regenerative_power:
        limit_slope = physics.regenerative_power / (v * v)
    damping = abs(limit_slope - physics.b - 2 * law.c * v)
    allowed = (1.0 if abs(acceleration) < _STEADY_ACCELERATION else 0.04) * physics.inertial_mass
    duration = allowed / damping if damping * longest > allowed else longest
    spring = abs(law.slope_rate)
    if spring * duration**2 > 0.005 * physics.inertial_mass:
        return math.sqrt(0.005 * physics.inertial_mass / spring)
    return duration


@inlined
def advance(law: Law, bounds: Bounds, s: float, v: float, longest: float, direction: float) -> Step:
    """Step forwards (``direction`` 1) or backwards (−1) in time, up to the first switch."""
    step = runge_kutta(law, s, v, direction * _accurate_duration(law, s, v, longest))
    before = _switches(law, bounds, direction, s, v)
    after = _switches(law, bounds, direction, step.s, step.v)
    # Spelt out, because indexing a tuple in a loop costs a third of the step.
    if (
        (after[0] > 1)
        | (after[1] > 1)
        | (after[2] > 1)
        | (after[3] > 1)
        | (_side(before, 4) * after[4] > 1)
        | (_side(before, 5) * after[5] > 1)
        | (_side(before, 6) * after[6] > 1)
    ):
        duration = _time_to_switch(law, bounds, direction, s, v, step.duration, before, after)
        return runge_kutta(law, s, v, duration)
    return step


@inlined
def _side(before: _Switches, k: int) -> float:
    """The bounds are one-way; the three force switches may be crossed from either side."""
    return -1.0 if k >= 4 and before[k] > 0 else 1.0


@shared
def _time_to_switch(
    law: Law,
    bounds: Bounds,
    direction: float,
    s: float,
    v: float,
    far: float,
    before: _Switches,
    after: _Switches,
) -> float:
    # Twice round: a shortened step can reveal a switch that the longer one crossed and recrossed.
    for turn in range(2 * _SWITCHES):
        k = turn % _SWITCHES
        side = _side(before, k)
        if not side * after[k] > 1:
            continue
        # The secant method inside a bracket, aiming at the middle of the landing zone (0, 1].
        near = older = 0.0
        newer, older_value, newer_value = (
            far,
            min(side * before[k], 0.0) - 0.5,
            side * after[k] - 0.5,
        )
        for iteration in range(100):
            guess = newer - newer_value * (newer - older) / (newer_value - older_value)
            if iteration >= 12 or not (guess - near) * (far - guess) > 0:
                guess = (near + far) / 2
            trial = runge_kutta(law, s, v, guess)
            values = _switches(law, bounds, direction, trial.s, trial.v)
            older, older_value, newer, newer_value = (
                newer,
                newer_value,
                guess,
                side * values[k] - 0.5,
            )
            if newer_value <= -0.5:
                near = guess
                continue
            far, after = guess, values
            if newer_value <= 0.5:
                break
    return far
