"""Running and curve resistance.

Each published law is a vectorised function of its own parameters, and a frozen parameter set
that a train carries. Arguments are Pint quantities, strings with units, or plain SI numbers.
Formulas: Kapetanović et al. 2019, section 3.2.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, fields
from typing import ClassVar, Literal, NamedTuple, TypeAlias

import numpy as np

from traindyn.errors import require
from traindyn.units import KMH, STANDARD_GRAVITY, Floats, Values, as_array

__all__ = [
    "Artemis",
    "Davis",
    "Polynomial",
    "Railtoolkit",
    "Rssb",
    "Uic",
    "artemis",
    "davis",
    "inverse_radius",
    "roeckl",
    "rssb",
    "uic",
]

_REFERENCE_SPEED = 100 * KMH
_ARTEMIS_AXLE_FORCE_N = 100.0
_RSSB_GAP_DRAG = 0.025
_RAILTOOLKIT_HEAD_WIND = 15 * KMH
ROECKL_MIN_RADIUS_M = 30.0


def davis(speed: Values, a: Values, b: Values, c: Values) -> Floats:
    """Davis resistance ``A + B·v + C·v²`` in N; ``a`` in N, ``b`` in N/(m/s), ``c`` in N/(m/s)²."""
    v = as_array(speed, "m/s", "speed")
    return (
        as_array(a, "N", "a") + as_array(b, "N/(m/s)", "b") * v
        + as_array(c, "N/(m/s)^2", "c") * v**2
    )  # fmt: skip


def artemis(
    speed: Values,
    *,
    locomotive_mass: Values,
    wagons_mass: Values,
    wagons: Values,
    axles: Values,
    frontal_area: Values,
    locomotive_rolling: Values,
    wagon_rolling: Values,
    c1: Values,
    c2: Values,
    locomotive_drag: Values,
    wagon_drag: Values,
    air_density: Values = 1.2,
    gravity: Values = STANDARD_GRAVITY,
) -> Floats:
    """ARTEMIS resistance ``C_R·m·g + ½·ρ·C_L·A·v²`` in N.

    ``wagons_mass`` is the gross mass of all wagons. ``axles`` are the wagons' in Heinold 2020 and
    the whole train's in Kirschstein and Meisel 2015; both use the default air density.
    """
    v = as_array(speed, "m/s", "speed")
    g = as_array(gravity, "m/s^2", "gravity")
    locomotive_weight = as_array(locomotive_mass, "kg", "locomotive_mass") * g
    wagons_weight = as_array(wagons_mass, "kg", "wagons_mass") * g
    relative = v / _REFERENCE_SPEED
    rolling = (
        as_array(locomotive_rolling, "ratio") * locomotive_weight
        + as_array(wagon_rolling, "ratio") * wagons_weight
        + _ARTEMIS_AXLE_FORCE_N * as_array(axles, "ratio")
        + (as_array(c1, "ratio") * relative + as_array(c2, "ratio") * relative**2)
        * (locomotive_weight + wagons_weight)
    )
    drag = as_array(locomotive_drag, "ratio") + as_array(wagons, "ratio") * as_array(
        wagon_drag, "ratio"
    )
    return rolling + _air_force(v, drag, frontal_area, air_density)


def uic(
    speed: Values,
    *,
    mass: Values,
    a: Values,
    pressure_drag: Values,
    friction_drag: Values,
    frontal_area: Values,
    height: Values,
    width: Values,
    length: Values,
    a_curve: Values = 0.0,
    tunnel_factor: Values = 1.0,
) -> Floats:
    """UIC resistance ``(a + a_c)·m + (c_p·S_f + c_f·(2H + W)·L)·T_f·v²`` in N.

    The method states ``a`` in N/t and the drags in N/((km/h)²·m²): pass them with those units,
    as in ``a="12 N/t"``, because plain numbers are SI. In a simulation the route supplies curves
    and tunnels, so a train's :class:`Uic` set has neither ``a_curve`` nor ``tunnel_factor``.
    """
    v = as_array(speed, "m/s", "speed")
    perimeter = 2 * as_array(height, "m", "height") + as_array(width, "m", "width")
    air = as_array(pressure_drag, "kg/m^3", "pressure_drag") * as_array(
        frontal_area, "m^2", "frontal_area"
    ) + as_array(friction_drag, "kg/m^3", "friction_drag") * perimeter * as_array(length, "m")
    specific = as_array(a, "N/kg", "a") + as_array(a_curve, "N/kg", "a_curve")
    return specific * as_array(mass, "kg", "mass") + air * as_array(tunnel_factor, "ratio") * v**2


def rssb(
    speed: Values,
    *,
    mass: Values,
    k: Values,
    b1: Values,
    b2: Values,
    frontal_area: Values,
    length: Values,
    vehicles: Values,
    head_tail_drag: Values,
    length_factor: Values,
    bogie_factor: Values,
    pantograph_drag: Values = 0.0,
    air_density: Values = 1.247,
) -> Floats:
    """RSSB resistance ``k·M + (B₁ + B₂)·v + ½·ρ·C_d·A·v²`` in N.

    ``C_d = C_dht + L·L_f + 2·N·B_f + 0.025·(N − 1) + C_de``. ``k`` is in N/kg, ``b1`` and ``b2``
    in N/(m/s), ``length_factor`` in 1/m. The air density is that of Kapetanović et al. 2019.
    """
    v = as_array(speed, "m/s", "speed")
    count = as_array(vehicles, "ratio")
    drag = (
        as_array(head_tail_drag, "ratio")
        + as_array(length, "m", "length") * as_array(length_factor, "1/m", "length_factor")
        + 2 * count * as_array(bogie_factor, "ratio")
        + _RSSB_GAP_DRAG * (count - 1)
        + as_array(pantograph_drag, "ratio")
    )
    return (
        as_array(k, "N/kg", "k") * as_array(mass, "kg", "mass")
        + (as_array(b1, "N/(m/s)", "b1") + as_array(b2, "N/(m/s)", "b2")) * v
        + _air_force(v, drag, frontal_area, air_density)
    )


def _air_force(speed: Floats, drag: Floats, area: Values, density: Values) -> Floats:
    pressure = 0.5 * as_array(density, "kg/m^3", "air_density") * speed**2
    return pressure * drag * as_array(area, "m^2", "frontal_area")


def roeckl(radius: Values) -> Floats:
    """Röckl's curve resistance for standard gauge, as a share of the weight.

    ``650/(R − 55)`` ‰ from 300 m up and ``500/(R − 30)`` ‰ below. The radius's sign is ignored.
    """
    r = np.abs(as_array(radius, "m", "radius"))
    require(np.all(r > ROECKL_MIN_RADIUS_M), "Röckl's formula needs a radius above 30 m")
    wide = r >= 300 - 1e-9
    share: Floats = np.where(wide, 0.65, 0.5) / (r - np.where(wide, 55.0, 30.0))
    return share


def inverse_radius(radius: Values, k: Values) -> Floats:
    """Curve resistance ``k/R`` as a share of the weight; ``k = 0.7 m`` is ``700/R`` ‰."""
    return as_array(k, "m", "k") / np.abs(as_array(radius, "m", "radius"))


class Polynomial(NamedTuple):
    """What every law reduces to, in SI. Tunnels scale ``c_air`` and leave ``c_rolling`` alone."""

    a: float
    b: float
    c_air: float
    c_rolling: float = 0.0

    @property
    def c(self) -> float:
        return self.c_air + self.c_rolling

    def force_n(self, speed: Values, tunnel_factor: Floats | float = 1.0) -> Floats:
        return davis(speed, self.a, self.b, self.c_air * tunnel_factor + self.c_rolling)


class Consist(NamedTuple):
    """The facts of a train on which the laws depend."""

    locomotive_tare_kg: float
    locomotive_mass_kg: float
    wagons_mass_kg: float
    vehicles: int
    locomotive_axles: int
    wagon_axles: int
    length_m: float
    gravity_m_s2: float

    @property
    def mass_kg(self) -> float:
        return self.locomotive_mass_kg + self.wagons_mass_kg


@dataclass(frozen=True, kw_only=True)
class _ParameterSet:
    name: ClassVar[str]

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if isinstance(value, int | float):
                # A fitted B may be slightly negative; the train checks the sum.
                signed = field.name == "b"
                valid = math.isfinite(value) and (signed or value >= 0)
                require(valid, "must be finite and not negative", field.name)


@dataclass(frozen=True, kw_only=True)
class Davis(_ParameterSet):
    """With a ``reference_mass``, ``a`` holds at that gross mass and grows in proportion."""

    name = "davis"
    a: float
    b: float
    c: float
    reference_mass: float | None = None

    def polynomial(self, consist: Consist) -> Polynomial:
        return Polynomial(self.a * _load_ratio(consist, self.reference_mass), self.b, self.c)


@dataclass(frozen=True, kw_only=True)
class Artemis(_ParameterSet):
    """Parameters of :func:`artemis`. Every vehicle behind the first adds ``wagon_drag``."""

    name = "artemis"
    frontal_area: float
    locomotive_rolling: float
    wagon_rolling: float
    c1: float
    c2: float
    locomotive_drag: float
    wagon_drag: float
    air_density: float = 1.2
    axles: Literal["wagons", "train"] = "wagons"

    def polynomial(self, consist: Consist) -> Polynomial:
        g = consist.gravity_m_s2
        axles = consist.wagon_axles + (consist.locomotive_axles if self.axles == "train" else 0)
        drag = self.locomotive_drag + (consist.vehicles - 1) * self.wagon_drag
        return Polynomial(
            self.locomotive_rolling * consist.locomotive_mass_kg * g
            + self.wagon_rolling * consist.wagons_mass_kg * g
            + _ARTEMIS_AXLE_FORCE_N * axles,
            self.c1 * consist.mass_kg * g / _REFERENCE_SPEED,
            0.5 * self.air_density * drag * self.frontal_area,
            self.c2 * consist.mass_kg * g / _REFERENCE_SPEED**2,
        )


@dataclass(frozen=True, kw_only=True)
class Uic(_ParameterSet):
    """Parameters of :func:`uic`, in SI."""

    name = "uic"
    a: float
    pressure_drag: float
    friction_drag: float
    frontal_area: float
    height: float
    width: float

    def polynomial(self, consist: Consist) -> Polynomial:
        wetted_area = (2 * self.height + self.width) * consist.length_m
        air = self.pressure_drag * self.frontal_area + self.friction_drag * wetted_area
        return Polynomial(self.a * consist.mass_kg, 0.0, air)


@dataclass(frozen=True, kw_only=True)
class Rssb(_ParameterSet):
    """Parameters of :func:`rssb`. With a ``reference_mass``, ``b1`` grows with the gross mass."""

    name = "rssb"
    k: float
    b1: float
    b2: float
    frontal_area: float
    head_tail_drag: float
    length_factor: float
    bogie_factor: float
    pantograph_drag: float = 0.0
    air_density: float = 1.247
    reference_mass: float | None = None

    def polynomial(self, consist: Consist) -> Polynomial:
        drag = (
            self.head_tail_drag
            + consist.length_m * self.length_factor
            + 2 * consist.vehicles * self.bogie_factor
            + _RSSB_GAP_DRAG * (consist.vehicles - 1)
            + self.pantograph_drag
        )
        return Polynomial(
            self.k * consist.mass_kg,
            self.b1 * _load_ratio(consist, self.reference_mass) + self.b2,
            0.5 * self.air_density * drag * self.frontal_area,
        )


@dataclass(frozen=True, kw_only=True)
class Railtoolkit(_ParameterSet):
    """The laws of railtoolkit files, as shares of weight at a reference speed of 100 km/h.

    Traction units count with their empty mass and meet a 15 km/h head wind. Wagons count with
    their gross mass and meet ``wagon_head_wind``.
    """

    name = "railtoolkit"
    locomotive_base: float
    locomotive_air: float
    wagon_base: float = 0.0
    wagon_rolling: float = 0.0
    wagon_air: float = 0.0
    wagon_head_wind: float = 0.0

    def polynomial(self, consist: Consist) -> Polynomial:
        locomotives = consist.locomotive_tare_kg * consist.gravity_m_s2
        wagons = consist.wagons_mass_kg * consist.gravity_m_s2
        a = self.locomotive_base * locomotives + self.wagon_base * wagons
        b = self.wagon_rolling * wagons / _REFERENCE_SPEED
        c = 0.0
        for force, wind in (
            (self.locomotive_air * locomotives, _RAILTOOLKIT_HEAD_WIND),
            (self.wagon_air * wagons, self.wagon_head_wind),
        ):
            air = force / _REFERENCE_SPEED**2
            a, b, c = a + air * wind**2, b + 2 * air * wind, c + air
        return Polynomial(a, b, c)


def _load_ratio(consist: Consist, reference_mass: float | None) -> float:
    return consist.mass_kg / reference_mass if reference_mass else 1.0


ResistanceSet: TypeAlias = Davis | Artemis | Uic | Rssb | Railtoolkit
