import math

import pytest
from scipy.integrate import quad

import traindyn as td
from traindyn.models import Truck, mesoscopic_truck_litres, truck_start_up

HIGHWAY = {"speed": "83 km/h", "accelerations": "0.12 /km"}


def test_loaded_and_empty_trip_of_section_4_1():
    litres = mesoscopic_truck_litres(["100 km", "60 km"], payload=["26 t", 0], **HIGHWAY)
    # Worked out apart from this code. The paper prints 61.
    assert litres.sum() * 3150 / 2600 == pytest.approx(61.6, abs=0.05)


def test_berlin_urban_route():
    litres = mesoscopic_truck_litres("22.5 km", "40 km/h", payload="25 t", accelerations="2.5 /km")
    # Worked out apart from this code. The paper's 43.6 kg does not follow from its parameters.
    assert litres * 3.15 == pytest.approx(33.4, abs=0.05)


def test_a_steep_descent_burns_the_idle_rate():
    with pytest.warns(td.TraindynWarning, match="idling"):
        litres = mesoscopic_truck_litres("83 km", payload="26 t", gradient="-5 %", **HIGHWAY)
    assert litres == pytest.approx(3.0)


@pytest.mark.parametrize(
    ("more", "message"), [({"payload": "30 t"}, "14 to 40 t"), ({"gradient": 0.05}, "more power")]
)
def test_warnings(more, message):
    with pytest.warns(td.TraindynWarning, match=message):
        mesoscopic_truck_litres("100 km", **{"payload": "26 t"} | HIGHWAY | more)


@pytest.mark.parametrize("tonnes", [20, 26, 32, 38, 40])
def test_start_up_agrees_with_quadrature_over_speed(tonnes):
    mass, top = tonnes * 1e3, 80 / 3.6

    def force(v):
        efficiency = 0.88 - 0.72 * math.exp(-0.077 * (3.6 * v) ** 1.41)
        return min(efficiency * 300e3 / v, 0.35 * mass * 9.81 * 0.6)

    def over_time(rate):
        def integrand(v):
            return rate(v) * mass / (force(v) - 0.006 * mass * 9.81 - 0.6 * 0.6 * 9 * v**2)

        return quad(integrand, 0, top, limit=200)[0]

    start = truck_start_up("80 km/h", payload=mass - 14e3)
    assert start.time_s == pytest.approx(over_time(lambda v: 1), rel=1e-5)
    assert start.distance_m == pytest.approx(over_time(lambda v: v), rel=1e-5)
    work_j = over_time(lambda v: force(v) * v)
    assert start.traction_work_kwh * 3.6e6 == pytest.approx(work_j, rel=1e-5)
    # The paper's integral has a closed form, ξ/2, which is not its 0.504.
    assert start.coefficient_paper_convention == pytest.approx(1.03 / 2, rel=1e-6)


def test_a_speed_out_of_reach_is_an_impossible_run():
    with pytest.raises(td.ImpossibleRunError, match="at most"):
        truck_start_up("200 km/h", payload="26 t")


def test_a_truck_needs_positive_figures():
    with pytest.raises(td.InputError, match="power_w"):
        Truck(power_w=0)
