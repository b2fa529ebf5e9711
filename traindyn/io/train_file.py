"""The native train file: YAML or JSON, every quantity with its unit."""

from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from traindyn import resistance
from traindyn.errors import InputError, require
from traindyn.io.document import Document
from traindyn.io.native import entries, write_native
from traindyn.io.schema import (
    Acceleration,
    AnyCase,
    Area,
    Count,
    Density,
    Force,
    Length,
    Mass,
    Number,
    Power,
    Ratio,
    Speed,
    Strict,
    Text,
    at,
    check_version,
    in_unit,
    validate,
)
from traindyn.io.text import PathName
from traindyn.resistance.parameter_sets import ResistanceSet
from traindyn.traction import Braking, Traction
from traindyn.train import Train, Vehicles
from traindyn.units import KMH, STANDARD_GRAVITY, format_exact

VERSION = 1
_Damping = Annotated[float, in_unit("N/(m/s)")]
_Specific = Annotated[float, in_unit("N/kg")]


class _Traction(Strict):
    curve: list[tuple[Speed, Force]] = Field(default=[], max_length=10_000)
    power: Power | None = None
    max_force: Force | None = None
    adhesion: Ratio | None = None
    adhesive_mass: Mass | None = None
    transmission_efficiency: Ratio = 1.0


class _Wagons(Strict):
    name: Text = ""
    count: Count = 1
    mass: Mass
    payload: Mass = 0.0
    length: Length
    axles: Count | None = None
    rotating_mass_factor: Number | None = None


class _Locomotives(_Wagons):
    traction: _Traction


class _Regenerative(Strict):
    efficiency: Ratio
    max_force: Force | None = None
    max_power: Power | None = None


class _Braking(Strict):
    deceleration: Acceleration | None = None
    friction_force: Force | None = None
    regenerative: _Regenerative | None = None


class _Davis(Strict):
    a: Force
    b: _Damping
    c: Annotated[float, in_unit("N/(m/s)^2")]
    reference_mass: Mass | None = None


class _Artemis(Strict):
    frontal_area: Area
    locomotive_rolling: Ratio
    wagon_rolling: Ratio
    c1: Ratio
    c2: Ratio
    locomotive_drag: Number
    wagon_drag: Number
    air_density: Density | None = None
    axles: Literal["wagons", "train"] | None = None


class _Uic(Strict):
    a: _Specific
    pressure_drag: Density
    friction_drag: Density
    frontal_area: Area
    height: Length
    width: Length


class _Rssb(Strict):
    k: _Specific
    b1: _Damping
    b2: _Damping
    frontal_area: Area
    head_tail_drag: Number
    length_factor: Annotated[float, in_unit("1/m")]
    bogie_factor: Number
    pantograph_drag: Number | None = None
    air_density: Density | None = None
    reference_mass: Mass | None = None


class _Railtoolkit(Strict):
    locomotive_base: Ratio
    locomotive_air: Ratio
    wagon_base: Ratio | None = None
    wagon_rolling: Ratio | None = None
    wagon_air: Ratio | None = None
    wagon_head_wind: Speed | None = None


class _Resistance(Strict):
    davis: _Davis | None = None
    artemis: _Artemis | None = None
    uic: _Uic | None = None
    rssb: _Rssb | None = None
    railtoolkit: _Railtoolkit | None = None


class _TrainFile(Strict):
    format: str
    version: int
    name: Text | None = None
    note: Text = ""
    power_source: Annotated[Literal["diesel", "electric"] | None, AnyCase] = None
    top_speed: Speed
    max_acceleration: Acceleration | None = None
    rotating_mass_factor: Number | None = None
    traction_efficiency: Ratio | None = None
    auxiliary_power: Power = 0.0
    passengers: Number | None = None
    gravity: Acceleration = STANDARD_GRAVITY
    locomotives: list[_Locomotives] = Field(min_length=1, max_length=100)
    wagons: list[_Wagons] = Field(default=[], max_length=10_000)
    braking: _Braking
    resistance: _Resistance


_LAWS: dict[str, Any] = {
    law.name: law
    for law in (
        resistance.Davis,
        resistance.Artemis,
        resistance.Uic,
        resistance.Rssb,
        resistance.Railtoolkit,
    )
}
# How resistance parameters are written: (SI unit, customary unit). The rest are plain numbers.
_LAW_UNITS = {
    "davis.a": ("N", "N"),
    "uic.a": ("N/kg", "N/t"),
    "k": ("N/kg", "N/t"),
    "c": ("N/(m/s)^2", "N/(m/s)^2"),
    "length_factor": ("1/m", "1/m"),
    "reference_mass": ("kg", "t"),
    "frontal_area": ("m^2", "m^2"),
    "air_density": ("kg/m^3", "kg/m^3"),
    "wagon_head_wind": ("m/s", "km/h"),
    **dict.fromkeys(("b", "b1", "b2"), ("N/(m/s)", "N/(m/s)")),
    **dict.fromkeys(("height", "width"), ("m", "m")),
    **dict.fromkeys(("pressure_drag", "friction_drag"), ("kg/m^3", "N/((km/h)^2*m^2)")),
}


def train_from_document(document: Document) -> Train:
    check_version(document, "train", VERSION)
    file = validate(_TrainFile, document)
    laws = []
    for name in document.data["resistance"]:  # In the file's order: the first is the default.
        if parameters := getattr(file.resistance, name):
            with at(document, "resistance", name):
                laws.append(_LAWS[name](**parameters.model_dump(exclude_none=True)))
    with at(document, "braking"):
        braking = _braking(file.braking)
    with at(document):
        return Train(
            name=Path(document.path).stem if file.name is None else file.name,
            note=file.note,
            locomotives=_groups(document, file, "locomotives"),
            wagons=_groups(document, file, "wagons"),
            top_speed_m_s=file.top_speed,
            resistances=tuple(laws),
            braking=braking,
            max_acceleration_m_s2=file.max_acceleration,
            power_source=file.power_source,
            traction_efficiency=file.traction_efficiency,
            auxiliary_power_w=file.auxiliary_power,
            passengers=file.passengers,
            gravity_m_s2=file.gravity,
        )


def _groups(document: Document, file: _TrainFile, key: str) -> tuple[Vehicles, ...]:
    groups = []
    for index, group in enumerate(getattr(file, key)):
        with at(document, key, index, "traction"):
            traction = _traction(group.traction, file.top_speed) if key == "locomotives" else None
        factor = group.rotating_mass_factor
        factor = file.rotating_mass_factor if factor is None else factor
        with at(document, key, index):
            if factor is None:
                cause = "is required, here or once for the whole train; 1.0 ignores rotating masses"
                raise InputError(cause, place="rotating_mass_factor")
            groups.append(
                Vehicles(
                    name=group.name,
                    count=group.count,
                    mass_kg=group.mass,
                    payload_kg=group.payload,
                    length_m=group.length,
                    axles=group.axles,
                    rotating_mass_factor=factor,
                    traction=traction,
                )
            )
    return tuple(groups)


def _traction(given: _Traction, top_speed: float) -> Traction:
    traction = Traction(
        curve=tuple(given.curve),
        power_w=given.power,
        max_force_n=given.max_force,
        adhesion=given.adhesion,
        adhesive_mass_kg=given.adhesive_mass,
        transmission_efficiency=given.transmission_efficiency,
    )
    if given.curve and not given.power:
        last = given.curve[-1][0]
        cause = f"ends at {last / KMH:g} km/h, below the top speed; extend it or give the power"
        require(last >= top_speed * (1 - 1e-6), cause, "curve")
    return traction


def _braking(given: _Braking) -> Braking:
    regenerative = given.regenerative
    return Braking(
        deceleration_m_s2=given.deceleration,
        friction_force_n=given.friction_force,
        regenerative_efficiency=regenerative.efficiency if regenerative else None,
        regenerative_force_n=regenerative.max_force if regenerative else None,
        regenerative_power_w=regenerative.max_power if regenerative else None,
    )


def write_train(train: Train, path: PathName) -> None:
    """Save a train as a native file, YAML unless the name ends in ``.json``."""
    braking = train.braking
    content = entries(
        name=train.name,
        note=train.note or None,
        power_source=train.power_source,
        top_speed=(train.top_speed_m_s, "m/s", "km/h"),
        max_acceleration=(train.max_acceleration_m_s2, "m/s^2", "m/s^2"),
        traction_efficiency=train.traction_efficiency,
        auxiliary_power=(train.auxiliary_power_w, "W", "kW"),
        passengers=train.passengers,
        gravity=(train.gravity_m_s2, "m/s^2", "m/s^2"),
        locomotives=[_written_group(group) for group in train.locomotives],
        wagons=[_written_group(group) for group in train.wagons],
        braking=entries(
            deceleration=(braking.deceleration_m_s2, "m/s^2", "m/s^2"),
            friction_force=(braking.friction_force_n, "N", "kN"),
            regenerative=entries(
                efficiency=braking.regenerative_efficiency,
                max_force=(braking.regenerative_force_n, "N", "kN"),
                max_power=(braking.regenerative_power_w, "W", "kW"),
            ),
        ),
        resistance={law.name: _written_law(law) for law in train.resistances},
    )
    write_native("train", VERSION, content, path)


def _written_group(group: Vehicles) -> dict[str, Any]:
    traction = group.traction
    return entries(
        name=group.name or None,
        count=group.count,
        mass=(group.mass_kg, "kg", "t"),
        payload=(group.payload_kg, "kg", "t"),
        length=(group.length_m, "m", "m"),
        axles=group.axles,
        rotating_mass_factor=group.rotating_mass_factor,
        traction=traction
        and entries(
            power=(traction.power_w, "W", "kW"),
            max_force=(traction.max_force_n, "N", "kN"),
            adhesion=traction.adhesion,
            adhesive_mass=(traction.adhesive_mass_kg, "kg", "t"),
            transmission_efficiency=traction.transmission_efficiency,
            curve=[
                [format_exact(speed, "m/s", "km/h"), format_exact(force, "N", "kN")]
                for speed, force in traction.curve
            ],
        ),
    )


def _written_law(law: ResistanceSet) -> dict[str, Any]:
    values = {}
    for field in fields(law):
        units = _LAW_UNITS.get(f"{law.name}.{field.name}") or _LAW_UNITS.get(field.name)
        value = getattr(law, field.name)
        values[field.name] = (value, *units) if units else value
    return entries(**values)
