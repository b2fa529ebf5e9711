"""Cases that simulators are known to get wrong."""

import math

import numpy as np
import pytest
from pytest import approx

import traindyn as td

from support import KMH, KWH, G, assert_physical, make_route, make_train


@pytest.fixture(params=["fast", "scipy"])
def simulate(request):
    def checked(train, route, **options):
        run = td.simulate(train, route, solver=request.param, **options)
        assert_physical(run, train, route.reversed() if options.get("reverse") else route)
        return run

    return checked


def test_stall_on_a_climb(simulate):
    train = make_train(mass=1000e3, force=150e3)
    route = make_route(20e3, [(0, 54)], gradients=[(0, 0), (2000, 25)])
    with pytest.raises(td.StallError, match=r"stall at km 3\.182.*95\.17 kN") as caught:
        simulate(train, route)
    missing = 1000e3 * G * 0.025 - 150e3
    assert caught.value.missing_force_n == approx(missing)
    assert caught.value.position_m == approx(2000 + 1000e3 * 15**2 / 2 / missing)


def test_failure_to_restart_uphill(simulate):
    train, gradients = make_train(mass=1000e3, force=150e3), [(0, 0), (3000, 20), (3600, 0)]
    simulate(train, make_route(6000, gradients=gradients))
    with pytest.raises(td.StallError, match=r"stall at km 3\.300") as caught:
        simulate(train, make_route(6000, gradients=gradients, stops=[3300]))
    assert caught.value.missing_force_n == approx(1000e3 * G * 0.02 - 150e3)


@pytest.mark.parametrize("surplus_n", [0.0, 20.0])
def test_a_force_that_only_just_balances_the_climb_does_not_hang(simulate, surplus_n):
    curve = ((0, 100e3 * G * 0.02 + surplus_n), (10, 0))
    train = make_train(mass=100e3, traction=td.Traction(curve=curve))
    with pytest.raises(td.StallError, match="stall"):
        simulate(train, make_route(50e3, gradients=[(0, 0), (100, 20)]))


def test_a_descent_that_the_brakes_cannot_hold(simulate):
    train = make_train(mass=1000e3, braking=td.Braking(friction_force_n=150e3))
    route = make_route(20e3, [(0, 60)], gradients=[(0, 0), (2000, -25), (12e3, 0)])
    with pytest.raises(td.ImpossibleRunError, match=r"brakes cannot hold.*95\.17 kN"):
        simulate(train, route)


def test_a_short_descent_too_steep_for_the_brakes_is_entered_slowly(simulate):
    train = make_train(mass=1000e3, braking=td.Braking(friction_force_n=150e3))
    route = make_route(8000, [(0, 72)], gradients=[(0, 0), (3000, -25), (4000, 0)])
    run = simulate(train, route)
    entry = math.sqrt(20**2 - 2 * (G * 0.025 - 0.15) * 1000)
    assert np.interp([3000, 4000], run.position_m, run.speed_m_s) == approx([entry, 20])


@pytest.mark.parametrize("mass_model", ["strip", "point"])
def test_a_six_metre_restriction_holds_until_the_tail_clears(simulate, mass_model):
    route = make_route(6000, [(0, 108), (3000, 36), (3006, 108)])
    run = simulate(make_train(length=300.0), route, mass_model=mass_model)
    unrestricted, slowing_and_regaining = 6000 / 30 + 60, 2 * 20**2 / (2 * 0.5 * 30)
    crawling = 306 / 10 - 306 / 30
    assert run.running_time_s == approx(unrestricted + slowing_and_regaining + crawling)


def test_restrictions_closer_than_the_train_is_long(simulate):
    limits = [(0, 100), (2000, 40), (2100, 100), (2300, 30), (2350, 100), (2600, 40), (2700, 100)]
    run = simulate(make_train(length=500.0), make_route(6000, limits))
    between = (run.position_m >= 2000) & (run.position_m <= 3200)
    assert run.speed_m_s[between].max() == approx(40 * KMH)
    assert np.interp([2300, 2850, 3200], run.position_m, run.speed_m_s) / KMH == approx(
        [30, 30, 40]
    )


def test_two_stops_closer_than_the_braking_distance(simulate):
    run = simulate(make_train(), make_route(6000, stops=[3000, 3050]))
    assert run.sections[1].running_time_s == approx(2 * math.sqrt(50 / 0.5))


def test_a_long_train_restarts_across_a_crest(simulate):
    """The tail still climbs while the head descends, so neither gradient alone is right."""
    train = make_train(mass=2000e3, force=300e3, length=600.0)
    gradients = [(0, 0), (4000, 20), (4600, -20), (5200, 0)]
    run = simulate(train, make_route(8000, gradients=gradients, stops=[4750]))
    restart = run.position_m.searchsorted(4750)
    pull_back = G * 0.020 * (450 - 150) / 600
    assert run.acceleration_m_s2[restart] == approx(0.15 - pull_back, abs=1e-4)
    with pytest.raises(td.StallError):
        simulate(train, make_route(8000, gradients=gradients, stops=[4620]))
    simulate(train, make_route(8000, gradients=gradients, stops=[4620]), mass_model="point")


def test_one_hill_both_ways(simulate):
    train = make_train(a=8e3, c=10.0, power=2e6, length=200.0)
    route = make_route(9000, [(0, 100), (6000, 60)], [(0, 0), (1000, 12), (5000, 0)], stops=[2500])
    by_hand = make_route(9000, [(0, 60), (3000, 100)], [(0, 0), (4000, -12), (8000, 0)], [6500])
    up, down = simulate(train, route), simulate(train, route, reverse=True)
    potential = 400e3 * G * 48 / KWH
    assert (up.balance.potential_kwh, down.balance.potential_kwh) == approx((potential, -potential))
    assert down.running_time_s == approx(simulate(train, by_hand).running_time_s, rel=1e-9)


def test_a_light_powerful_train_obeys_its_acceleration_cap(simulate):
    train = make_train(mass=40e3, force=300e3, power=5e6, max_acceleration_m_s2=0.8)
    run = simulate(train, make_route(3000, [(0, 144)], gradients=[(0, -30)]))
    assert run.running_time_s == approx(3000 / 40 + 40 / 1.6 + 40 / 1.0)
    assert run.traction_force_n.max() == approx(40e3 * (0.8 - G * 0.03))


def test_an_effort_curve_that_falls_off_a_cliff(simulate):
    curve = ((0, 100e3), (20, 100e3), (20.2, 0), (60, 0))
    train = make_train(mass=50e3, a=5e3, traction=td.Traction(curve=curve))
    assert simulate(train, make_route(2000)).speed_m_s.max() == approx(20.19)


def test_a_flying_start_too_fast_to_stop(simulate):
    with pytest.raises(td.ImpossibleRunError, match=r"the most it can start at is 72\.0 km/h"):
        simulate(make_train(), make_route(400), start_speed="90 km/h")
    with pytest.raises(td.InputError, match="start speed: must lie between 0 and the 100 km/h"):
        simulate(make_train(), make_route(4000), start_speed="120 km/h")
