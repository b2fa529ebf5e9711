"""One time step, cut short at the first switch inside it."""

import math
from typing import NamedTuple

from traindyn._compile import inlined, shared
from traindyn.simulation.forces import (
    Branch,
    Law,
    Physics,
    Step,
    acceleration_at,
    brake_limit,
    branch_at,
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
# Bounds on h·∂a/∂v and on h²·∂a/∂s.
_MOST_DAMPING, _MOST_SPRING = 0.04, 0.005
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
def _accurate_duration(law: Law, branch: Branch, s: float, v: float, longest: float) -> float:
    """Short against the time in which the acceleration itself changes."""
    damping = abs(branch.a2 + 2 * branch.a3 * v - (branch.a5 / (v * v) if branch.a5 else 0.0))
    spring = abs(branch.a1)
    if damping * longest <= _MOST_DAMPING and spring * longest**2 <= _MOST_SPRING:
        return longest
    # At a balancing speed there is no error to make, and the step need only be stable.
    is_steady = abs(acceleration_at(law, s, v)) < _STEADY_ACCELERATION
    allowed = 1.0 if is_steady else _MOST_DAMPING
    return min(longest, allowed / damping, math.sqrt(_MOST_SPRING / spring))


@inlined
def advance(law: Law, bounds: Bounds, s: float, v: float, longest: float, direction: float) -> Step:
    """Step forwards (``direction`` 1) or backwards (−1) in time, up to the first switch."""
    branch = branch_at(law, s, v)
    duration = direction * _accurate_duration(law, branch, s, v, longest)
    step = runge_kutta(law, branch, s, v, duration)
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
        duration = _time_to_switch(law, bounds, direction, s, v, duration, before, after)
        return runge_kutta(law, branch, s, v, duration)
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
    branch = branch_at(law, s, v)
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
            trial = runge_kutta(law, branch, s, v, guess)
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
