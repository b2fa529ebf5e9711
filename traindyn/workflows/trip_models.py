"""MEET and EcoTransIT for one train and trip, at the tank and at the wheel."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any, Literal

from traindyn import models
from traindyn.emissions import factors
from traindyn.errors import require, warn
from traindyn.models.ecotransit import DIESEL_ELECTRIC_EFFICIENCY, Terrain, terrain_of
from traindyn.models.meet import MAX_SPEED_RATIO
from traindyn.train import PowerSource, Train
from traindyn.units import KMH, KWH, Scalar, WithUnit, as_float

MODEL_NAMES = {
    "meet_empirical": "MEET empirical",
    "meet_steady_state": "MEET steady state",
    "artemis": "ARTEMIS",
    "ecotransit": "EcoTransIT",
    "mesoscopic": "mesoscopic",
}


@dataclass(frozen=True, kw_only=True)
class ModelEnergy:
    """One model's energy. The model gives it on ``basis``; the other follows by ``efficiency``.

    "Tank" is fuel, or electricity at the pantograph. Where the model does not apply, the energies
    are None and ``reason`` says why. ``note`` holds what the figure assumes.
    """

    basis: Literal["wheel", "tank"]
    wheel_kwh: float | None
    ttw_kwh: float | None
    efficiency: float
    efficiency_source: str
    note: str = ""
    reason: str | None = None

    wheel_energy = WithUnit("wheel_kwh", "kWh")
    ttw_energy = WithUnit("ttw_kwh", "kWh")

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def trip_models(
    train: Train,
    *,
    distance: Scalar,
    speed: Scalar,
    stops: float,
    climb: Scalar = 0.0,
    descent: Scalar = 0.0,
    power_source: PowerSource | None = None,
    terrain: Terrain | None = None,
    max_speed: Scalar | None = None,
    empty_trip_factor: float = 0.0,
    diesel_electric_efficiency: float = DIESEL_ELECTRIC_EFFICIENCY,
) -> dict[str, ModelEnergy]:
    """``meet_empirical``, ``meet_steady_state`` and ``ecotransit``, applied as in Heinold 2020.

    ``speed`` is the mean speed, ``stops`` the intermediate ones, and the rise is ``climb`` less
    ``descent``. Plain numbers are SI. All three models give energy at the tank; the train's
    efficiency, or else the paper's, takes it to the wheel.
    """
    d, v = as_float(distance, "m", "distance"), as_float(speed, "m/s", "speed")
    up, down = as_float(climb, "m", "climb"), as_float(descent, "m", "descent")
    require(d > 0, "must be above zero", "distance")
    require(stops >= 0, "must not be negative", "stops")
    require(min(up, down) >= 0, "climb and descent must not be negative")
    unsuited = _why_unsuited(train)
    stated_source = power_source or train.power_source
    if stated_source is None and not unsuited:
        warn(f"'{train.name}' states no power source; MEET and EcoTransIT take it as electric")
    source = factors.checked_power_source(stated_source or "electric")
    efficiency = factors.train_efficiency(train, source)

    def energy(electric_j: float | None, note: str = "", reason: str | None = None) -> ModelEnergy:
        ttw_kwh = None if electric_j is None else electric_j / KWH
        if ttw_kwh is not None and source == "diesel":
            ttw_kwh /= diesel_electric_efficiency
            note += f"; diesel is electric / {diesel_electric_efficiency:g}"
        return ModelEnergy(
            basis="tank",
            wheel_kwh=None if ttw_kwh is None else ttw_kwh * efficiency.value,
            ttw_kwh=ttw_kwh,
            efficiency=efficiency.value,
            efficiency_source=efficiency.source,
            note=note,
            reason=reason,
        )

    if unsuited:
        names = ("meet_empirical", "meet_steady_state", "ecotransit")
        return dict.fromkeys(names, energy(None, reason=unsuited))

    # A rate in kJ/tkm is one in J/(t·m).
    tonne_metres = train.payload_kg / 1e3 * d
    spacing = d / (stops + 1)
    if spacing > 1e3:
        rate = float(models.meet_empirical_kj_per_tkm(v, spacing))
        empirical = energy(rate * tonne_metres, f"{spacing / 1e3:.4g} km between stops")
    else:
        empirical = energy(None, reason="needs more than 1 km between stops")

    peak = MAX_SPEED_RATIO * v if max_speed is None else as_float(max_speed, "m/s", "max_speed")
    rate = float(
        models.meet_steady_state_kj_per_tkm(
            v, d, stops=stops, rise=up - down, max_speed=peak, gravity=train.gravity_m_s2
        )
    )
    steady = energy(rate * tonne_metres, f"starts to {peak / KMH:.4g} km/h")

    terrain = terrain or terrain_of(up, down)
    load = sum(wagons.count * wagons.payload_kg for wagons in train.wagons)
    gross_rate = models.ecotransit_wh_per_gross_tkm(train.wagons_mass_kg, terrain)
    relation = models.net_gross_relation(load, train.wagons_mass_kg - load, empty_trip_factor)
    empties = f", {empty_trip_factor:.0%} empty trips" if empty_trip_factor else ""
    ecotransit = energy(float(gross_rate / relation) * 3.6 * load / 1e3 * d, f"{terrain}{empties}")
    return {"meet_empirical": empirical, "meet_steady_state": steady, "ecotransit": ecotransit}


def _why_unsuited(train: Train) -> str | None:
    if train.passengers:
        return "a freight model, and this is a passenger train"
    if not train.wagons:
        return "a model of hauled freight trains, and this train has no wagons"
    if not any(wagons.payload_kg for wagons in train.wagons):
        return "a rate per tonne of payload, and the wagons carry none"
    return None
