import warnings
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import traindyn as td
from traindyn.calibration.regression import fit_trips

from support import KWH, make_route, make_train

C, ALPHA = 1.7, 0.56


def synthetic_trips(seed, routes=12, per_route=8, noise=0.03, route_noise=0.0, hills=600.0):
    """Trips that follow the model with known constants, times noise."""
    draw = np.random.default_rng(seed)
    trips = []
    for route in range(routes):
        distance, climb, descent = draw.uniform([120e3, 0, 0], [250e3, hills, hills])
        bias = draw.normal(0, route_noise)
        for _ in range(per_route):
            mass, speed, stops = draw.uniform(6e5, 16e5), draw.uniform(15, 26), draw.integers(0, 12)
            resistance = 0.015 * mass + 40 * speed**2
            work = distance * resistance + mass * 9.81 * (climb - ALPHA * descent)
            work += C * (stops + 1) * mass * speed**2 / 2
            trips.append(
                td.Trip(
                    route=f"line {route}",
                    distance_m=distance,
                    mean_speed_m_s=speed,
                    stops=int(stops),
                    climb_m=climb,
                    descent_m=descent,
                    mass_kg=mass,
                    resistance_n=resistance,
                    gravity_m_s2=9.81,
                    traction_work_kwh=work / KWH * (1 + bias + draw.normal(0, noise)),
                )
            )
    return trips


def test_the_papers_procedure_returns_the_rotating_mass_factor():
    fit = td.calibrate(td.read_train("kirschstein-meisel-2015")).acceleration
    assert (fit.coefficient, fit.coefficient_paper_convention) == approx((1.03, 0.515), rel=1e-6)
    assert np.unique(fit.mass_kg - 483e3) == approx(np.arange(200e3, 1201e3, 100e3))
    assert np.abs(fit.residuals_kwh).max() < 1e-4


def test_start_ups_of_a_train_that_never_reaches_its_top_speed():
    train = make_train(force=60e3, power=3e5, a=9e3, c=30.0, xi=1.12)
    assert td.calibrate(train).acceleration.coefficient == approx(1.12, rel=1e-6)


def test_exact_trips_give_back_their_constants():
    trips = synthetic_trips(0, noise=0.0)
    fit = fit_trips(trips)
    assert (fit.coefficient, fit.alpha) == approx((C, ALPHA))
    assert fit.held_out_mape_percent == approx(0, abs=1e-6)
    assert fit.published_kwh[0] == approx(trips[0].mesoscopic_kwh(0.52, 0.5))


def test_noisy_trips_give_back_their_constants_without_bias():
    fit = fit_trips(synthetic_trips(1, routes=40, per_route=100, noise=0.1))
    assert (fit.coefficient, fit.alpha) == approx((C, ALPHA), abs=0.04)
    assert fit.held_out_mape_percent == approx(100 * 0.1 * np.sqrt(2 / np.pi), rel=0.1)


@pytest.mark.parametrize("route_noise", [0.0, 0.03])
def test_intervals_cover_at_about_their_rate(route_noise):
    """Also when the trips of a route err together. 300 draws put 95 % within ±4 points."""
    fits = [fit_trips(synthetic_trips(seed, route_noise=route_noise)) for seed in range(300)]
    for name, truth in (("coefficient_interval", C), ("alpha_interval", ALPHA)):
        covered = [getattr(fit, name)[0] <= truth <= getattr(fit, name)[1] for fit in fits]
        assert np.mean(covered) == approx(0.95, abs=0.04)


def test_a_held_out_route_has_no_say_in_its_own_prediction():
    trips = synthetic_trips(2)
    doubled = [
        replace(t, traction_work_kwh=1.3 * t.traction_work_kwh) if t.route == "line 0" else t
        for t in trips
    ]
    assert fit_trips(doubled).held_out_kwh[:8] == approx(fit_trips(trips).held_out_kwh[:8])


@pytest.mark.parametrize(("hills", "why"), [(0.0, "no trip descends"), (1.0, "too slight")])
def test_level_routes_cannot_determine_alpha(hills, why):
    with pytest.warns(td.TraindynWarning, match=f"cannot determine α: .*{why}"):
        fit = fit_trips(synthetic_trips(3, hills=hills))
    assert (fit.alpha, fit.alpha_interval, fit.parameters["alpha"]) == (None, None, 0.5)
    assert fit.coefficient == approx(C, abs=0.1)


def test_one_line_given_twice_is_not_held_out_against_itself():
    line = td.read_route("hilly")
    with pytest.warns(td.TraindynWarning, match="one route only"):
        fit = td.calibrate(
            td.read_train("heinold-2020"), [line, replace(line.reversed(), name="b")]
        )
    assert fit.trips.held_out_mape_percent is None


def test_calibration_beats_the_published_constants_on_generated_routes():
    fit = td.calibrate(td.read_train("heinold-2020"), td.generate_routes("mixed")).trips
    assert len(fit.trips) == 144
    assert len({(trip.mass_kg, trip.stops) for trip in fit.trips[:12]}) == 12
    assert fit.held_out_mape_percent < fit.published_mape_percent / 2


def test_trips_that_stall_are_left_out_with_a_warning():
    train = make_train(mass=300e3, payload=700e3, force=150e3, a=5e3, c=20.0)
    routes = [make_route(30e3, gradients=[(0, g), (15e3, -4)], name=f"{g}") for g in (3, 6, 17)]
    with pytest.warns(td.TraindynWarning, match="4 of 36 calibration trips cannot be run"):
        td.calibrate(train, routes)


def test_a_fit_is_saved_and_its_trips_read_back(tmp_path):
    fit = fit_trips(synthetic_trips(4))
    for name in ("fit.json", "fit.yaml"):
        td.write_calibration(fit, tmp_path / name)
        assert td.read_calibration(tmp_path / name) == fit
    td.write_table(fit.to_table(), tmp_path / "trips.csv")
    again = fit_trips(td.read_trips(tmp_path / "trips.csv", td.read_train("heinold-2020")))
    assert again.parameters == approx(fit.parameters)


METERED = """\
Strecke;Laufweg [km];Fahrzeit [min];Halte;Anstieg [m];Abstieg [m];Nutzlast [t];traction energy [MWh]
A;120,5;90;3;200;150;380;8,4
B;80;70;1;20;50;700;5,5
"""


def test_a_table_of_metered_trips(tmp_path):
    (tmp_path / "t.csv").write_text(METERED)
    train = td.read_train("heinold-2020")
    trip, _ = td.read_trips(tmp_path / "t.csv", train)
    assert (trip.mass_kg, trip.mean_speed_m_s) == approx((963e3, 120500 / 5400))
    assert trip.traction_work_kwh == approx(8400 * 0.35)
    assert trip.resistance_n == approx(
        train.with_payload("380 t").resistance.force_n(120500 / 5400)
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (";380;", ";-380;", r"row 2.*Nutzlast.*negative"),
        (";90;", ";;", r"row 2.*is empty"),
        ("traction energy", "power", r"no traction work or traction energy column"),
        (" [MWh]", "", r"--unit"),
        (";90;", ";0,5;", r"row 2.*impossible"),
    ],
)
def test_bad_tables_of_trips(tmp_path, old, new, message):
    (tmp_path / "t.csv").write_text(METERED.replace(old, new))
    with warnings.catch_warnings(action="ignore"), pytest.raises(td.InputError, match=message):
        td.read_trips(tmp_path / "t.csv", td.read_train("heinold-2020"))


def test_generated_routes_differ_by_terrain_and_repeat_by_seed():
    slopes = [
        np.mean([(r.climb_m + r.descent_m) / r.length_m for r in td.generate_routes(terrain)])
        for terrain in ("flat", "hilly", "mountain")
    ]
    assert slopes == approx([0.0015, 0.005, 0.0075], rel=0.1)
    assert td.generate_route("hilly", 3, "500 km") == td.generate_route("hilly", 3, "500 km")
