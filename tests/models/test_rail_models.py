import math
import subprocess
import sys
import warnings

import numpy as np
import pytest

import traindyn as td
from traindyn import models
from traindyn.resistance import artemis

TRIP = {"mass": "1000 t", "resistance": "30 kN"}


def mesoscopic(speed="72 km/h", **more):
    return models.mesoscopic_train_kwh("100 km", speed, **TRIP | more)


def test_the_models_load_neither_numba_nor_matplotlib():
    code = "import sys, traindyn.models; print({'numba', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_adjusted_gradient_gives_table_4_of_heinold_and_meisel():
    alphas = np.linspace(0, 1, 6)
    there = models.adjusted_gradient("550 m", "300 m", "50 km", alphas)
    back = models.adjusted_gradient("300 m", "550 m", "50 km", alphas)
    assert there * 100 == pytest.approx([1.10, 0.98, 0.86, 0.74, 0.62, 0.50])
    assert back * 100 == pytest.approx([0.60, 0.38, 0.16, -0.06, -0.28, -0.50])


def test_mesoscopic_work_is_the_sum_of_its_three_terms():
    joules = 30e3 * 100e3 + 1e6 * 9.81 * 200 + 4 * 0.52 * 1e6 * 20**2 / 2
    assert mesoscopic(stops=3, gradient="2 permille") == pytest.approx(joules / 3.6e6)
    assert mesoscopic(accelerations="0.04 /km", gradient=0.002) == pytest.approx(joules / 3.6e6)


def test_with_a_coefficient_of_one_a_start_takes_tnos_table_3_1():
    speeds = td.quantity(np.array([60, 80, 100, 120, 140]), "km/h")
    work = mesoscopic(speeds, mass="100 t", resistance=0, stops=0, coefficient=1)
    assert work == pytest.approx([3.86, 6.86, 10.72, 15.43, 21.00], abs=0.005)


def test_the_validation_train_of_kirschstein_and_meisel():
    resistance = artemis(
        "73 km/h", locomotive_mass="83 t", wagons_mass="1750 t", wagons=20, axles=84,
        frontal_area=10, locomotive_rolling=0.003, wagon_rolling=0.0006, c1=0.0005, c2=0.0006,
        locomotive_drag=0.8, wagon_drag=0.218, gravity=9.81,
    )  # fmt: skip
    work = mesoscopic("73 km/h", mass="1833 t", resistance=resistance, accelerations="0.04 /km")
    assert work / 0.65 / (1200 * 100) == pytest.approx(0.019, abs=0.0005)


def test_meet_closed_forms():
    empirical = models.meet_empirical_kj_per_tkm("100 km/h", ["80 km", "200 km"])
    assert empirical == pytest.approx([63 + 190 / math.log(80), 63 + 190 / math.log(200)])
    steady = models.meet_steady_state_kj_per_tkm(20, "100 km", stops=1, rise=50, max_speed=[20, 30])
    assert steady == pytest.approx([24.7 + 33.8 + 4 + 4.905, 24.7 + 33.8 + 9 + 4.905])


def test_ecotransit_terrain_and_heavy_trains():
    rates = models.ecotransit_wh_per_gross_tkm("1000 t", ["flat", "hilly", "mountain"])
    assert rates == pytest.approx(1200 / 10**1.86 * np.array([0.9, 1, 1.1]))
    heavy = models.ecotransit_wh_per_gross_tkm(["2200 t", "2201 t", "9000 t"])
    assert heavy == pytest.approx([1200 * 2200**-0.62, 10, 10])


@pytest.mark.parametrize("empty", [0, 0.2, 1])
def test_net_gross_relation_is_the_papers_two_equations(empty):
    utilisation = 38 / 61 / (1 + empty)
    expected = utilisation / (utilisation + 23 / 61)
    assert models.net_gross_relation("38 t", "23 t", empty) == pytest.approx(expected)


def test_arguments_broadcast_without_a_warning_inside_the_range():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        grid = mesoscopic(np.array([[15.0], [25.0]]), stops=[0, 1, 2])
    assert grid.shape == (2, 3)
    assert grid[1, 2] == mesoscopic(25.0, stops=2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: models.meet_empirical_kj_per_tkm(25, "79 km"), "80 to 200 km"),
        (lambda: models.meet_empirical_kj_per_tkm(25, [1e5, 3e5]), "80 to 200 km"),
        (lambda: models.meet_steady_state_kj_per_tkm(90, 1e5, stops=0), "40 to 140 km/h"),
        (lambda: models.meet_steady_state_kj_per_tkm(25, 1e5, stops=0, rise=-2e3), "negative"),
        (lambda: models.ecotransit_wh_per_gross_tkm("500 t"), "below 600 t"),
        (lambda: models.adjusted_gradient(1, 1, 1e3, 1.2), "0 to 1"),
        (lambda: mesoscopic(stops=0, mass=1000), "gross mass"),
        (lambda: mesoscopic(stops=0, gradient=-0.01), "negative"),
    ],
)
def test_a_warning_outside_the_range(call, message):
    with pytest.warns(td.TraindynWarning, match=message):
        assert np.isfinite(call()).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: models.meet_empirical_kj_per_tkm(25, "1 km"), "more than 1 km"),
        (lambda: models.meet_empirical_kj_per_tkm([25, math.nan], 1e5), "speed: must be finite"),
        (lambda: models.meet_steady_state_kj_per_tkm(25, 1e5, stops=0, max_speed=9), "max_speed"),
        (lambda: models.ecotransit_wh_per_gross_tkm(1e6, "hily"), "did you mean 'hilly'"),
        (lambda: models.adjusted_gradient(550, -300, 5e4), "descent"),
        (lambda: models.adjusted_gradient(550, 300, 50), "too short"),
        (lambda: mesoscopic(), "either stops or accelerations"),
        (lambda: mesoscopic(accelerations=0.04), "/km"),
        (lambda: mesoscopic(stops=0, gradient=5), "too steep"),
        (lambda: mesoscopic("72 t", stops=0), "speed"),
    ],
)
def test_bad_arguments_are_refused(call, message):
    with pytest.raises(td.InputError, match=message):
        call()
