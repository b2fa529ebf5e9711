import math

import numpy as np
import pytest
from pytest import approx

import traindyn as td

from support import KMH, KWH, G, make_route, make_train

pytestmark = pytest.mark.parametrize("solver", ["fast", "scipy"])


def test_constant_force_gives_a_trapezoid(solver):
    train = make_train(mass=400e3, force=230e3, a=10e3, xi=1.1, deceleration=0.8)
    run = td.simulate(train, make_route(5000, limits=[(0, 90)]), solver=solver)
    v, acceleration = 25.0, 0.5
    braking_m = v**2 / (2 * 0.8)
    assert run.running_time_s == approx(5000 / v + v / (2 * acceleration) + v / (2 * 0.8), rel=1e-8)
    work = 440e3 * v**2 / 2 + 10e3 * (5000 - braking_m)
    assert run.traction_work_kwh == approx(work / KWH, rel=1e-8)
    phases = run.regime[np.append(True, np.diff(run.regime) != 0)]
    assert [td.Regime(r).name for r in phases] == ["TRACTION", "HOLD", "BRAKE", "STANDSTILL"]


def test_constant_power(solver):
    mass, power, v0 = 300e3, 3e6, 5.0
    train = make_train(mass=mass, force=1e7, power=power, top_speed=100.0)
    with pytest.warns(td.TraindynWarning, match="cannot reach the end speed"):
        run = td.simulate(
            train, make_route(3000, [(0, 360)]), start_speed=v0, end_speed=100.0, solver=solver
        )
    speed = np.sqrt(v0**2 + 2 * power * run.time_s / mass)
    assert run.speed_m_s == approx(speed, rel=1e-7)
    assert run.position_m == approx(mass * (speed**3 - v0**3) / (3 * power), rel=1e-6)
    assert run.power_w[:-1] == approx(power, rel=1e-6)


def test_coasting_under_quadratic_drag(solver):
    mass, c, v0 = 100e3, 40.0, 40.0
    train = make_train(mass=mass, c=c, traction=td.Traction(curve=((0, 0), (60, 0))))
    with pytest.warns(td.TraindynWarning):
        run = td.simulate(
            train, make_route(4000, [(0, 200)]), start_speed=v0, end_speed=50.0, solver=solver
        )
    assert run.speed_m_s == approx(v0 / (1 + c * v0 * run.time_s / mass), rel=1e-7)
    assert run.speed_m_s == approx(v0 * np.exp(-c * run.position_m / mass), rel=1e-7)
    assert run.traction_work_kwh == 0
    assert set(run.regime) == {td.Regime.COAST}


def test_force_limited_braking_against_drag(solver):
    mass, brake, c, v = 200e3, 60e3, 30.0, 40.0
    train = make_train(mass=mass, c=c, braking=td.Braking(friction_force_n=brake))
    run = td.simulate(train, make_route(5000, [(0, 144)]), start_speed=v, solver=solver)
    distance = mass / (2 * c) * math.log(1 + c * v**2 / brake)
    duration = mass / math.sqrt(brake * c) * math.atan(v * math.sqrt(c / brake))
    assert run.running_time_s == approx((5000 - distance) / v + duration, rel=1e-6)
    assert run.balance.braking_kwh == approx(brake * distance / KWH, rel=1e-7)


def test_net_energy_counts_efficiency_auxiliaries_and_recovery(solver):
    braking = td.Braking(
        deceleration_m_s2=0.5, regenerative_efficiency=0.7, regenerative_force_n=50e3
    )
    train = make_train(braking=braking, traction_efficiency=0.8, auxiliary_power_w=100e3)
    route = make_route(6000, [(0, 72)], stops=[3000], dwell=60.0)
    run = td.simulate(train, route, solver=solver)
    kinetic, braking_m, time = 400e3 * 20**2 / 2, 400.0, 2 * (150 + 40)
    expected = 2 * kinetic / 0.8 + 100e3 * (time + 60) - 0.7 * 2 * 50e3 * braking_m
    assert (run.running_time_s, run.standstill_s) == approx((time, 60))
    assert run.net_energy_kwh == approx(expected / KWH, rel=1e-8)


@pytest.mark.parametrize(("k", "share"), [(None, 0.65 / 445), (0.7, 0.7 / 500)])
def test_curves_and_tunnels_add_their_work(solver, k, share):
    v, train = 20.0, make_train(c=15.0, length=300.0)
    route = make_route(
        5000,
        [(0, 72)],
        curves=[td.Curve(500, 1300, -500, -500)],
        tunnels=[td.Tunnel(2000, 3000, 1.8)],
        curve_constant_m=k,
    )
    run = td.simulate(train, route, start_speed=v, end_speed=v, solver=solver)
    assert run.balance.curve_kwh == approx(400e3 * G * share * 800 / KWH, rel=1e-9)
    assert run.balance.resistance_kwh == approx(15 * v**2 * (5000 + 0.8 * 1000) / KWH, rel=1e-9)


def test_a_transition_takes_the_integral_of_its_curvature(solver):
    route = make_route(1000, curves=[td.Curve(100, 300, math.inf, 400)])
    run = td.simulate(make_train(), route, solver=solver)
    # ∫ 0.65 k / (1 − 55 k) ds, with k rising evenly to 1/400 over 200 m.
    k = 1 / 400
    integral = 200 / k * 0.65 * (-k / 55 - math.log(1 - 55 * k) / 55**2)
    assert run.balance.curve_kwh == approx(400e3 * G * integral / KWH, rel=1e-5)


def test_timing_points_and_sections(solver):
    points = [td.TimingPoint(1000, part, part) for part in ("head", "middle", "tail")]
    points += [td.TimingPoint(100, "early"), td.TimingPoint(5950, "never", "tail")]
    route = make_route(6000, [(0, 72)], stops=[2000], dwell=45.0, timing_points=points)
    run = td.simulate(make_train(length=200.0), route, solver=solver)
    times = [point.time_s for point in run.timing_points]
    assert times[:4] == approx([70, 75, 80, 20])
    assert times[4] is None
    assert run.timing_points[3].speed_kmh == approx(10 / KMH)
    assert [(s.running_time_s, s.dwell_s) for s in run.sections] == [
        approx((140, 45)),
        approx((240, 0)),
    ]
