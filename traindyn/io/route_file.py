"""The native route file: YAML or JSON, positions as distances from the start."""

import math
from collections.abc import Sequence
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from traindyn.errors import InputError, warn
from traindyn.io.document import Document
from traindyn.io.native import entries, write_native
from traindyn.io.schema import (
    Duration,
    Length,
    Number,
    Speed,
    Strict,
    Text,
    at,
    check_version,
    validate,
)
from traindyn.io.text import PathName
from traindyn.route import Curve, Route, Stop, TimingPoint, Tunnel
from traindyn.steps import Steps
from traindyn.units import format_exact, parse_quantity

VERSION = 1


def _gradient(value: object) -> float:
    gradient = parse_quantity(str(value), "ratio")
    if gradient and str(value).strip()[-1] in "0123456789.":
        raise InputError(f"'{value}' has no unit; write '{value} permille', '%' or 'ratio'")
    return gradient


def _radius(value: object) -> float:
    return math.inf if value == "straight" else parse_quantity(str(value), "m") or math.inf


_Gradient = Annotated[float, BeforeValidator(_gradient)]
_Radius = Annotated[float, Field(allow_inf_nan=True), BeforeValidator(_radius)]


class _Span(Strict):
    start: Length = Field(alias="from")
    end: Length = Field(alias="to")


class _Curve(_Span):
    radius: _Radius
    end_radius: _Radius | None = None


class _Tunnel(_Span):
    factor: Number


class _Stop(Strict):
    at: Length
    name: Text = ""
    dwell: Duration = 0.0


class _TimingPoint(Strict):
    at: Length
    name: Text
    part: Literal["head", "middle", "tail"] = "head"


class _RouteFile(Strict):
    format: str
    version: int
    name: Text | None = None
    note: Text = ""
    length: Length
    start_mileage: Length = 0.0
    mileage: Literal["rising", "falling"] = "rising"
    start_height: Length = 0.0
    curve_constant: Length | None = None
    speed_limits: list[tuple[Length, Speed]] = Field(min_length=1)
    gradients: list[tuple[Length, _Gradient]] = Field(default=[(0.0, 0.0)], min_length=1)
    curves: list[_Curve] = Field(default=[])
    tunnels: list[_Tunnel] = Field(default=[])
    stops: list[_Stop] = Field(default=[])
    timing_points: list[_TimingPoint] = Field(default=[])


def route_from_document(document: Document) -> Route:
    check_version(document, "route", VERSION)
    file = validate(_RouteFile, document)
    with at(document):
        return Route(
            name=document.path.stem if file.name is None else file.name,
            note=file.note,
            length_m=file.length,
            speed_limits=steps_from_pairs(document, ["speed_limits"], file.speed_limits),
            gradients=steps_from_pairs(document, ["gradients"], file.gradients),
            curves=tuple(
                Curve(c.start, c.end, c.radius, c.end_radius or c.radius) for c in file.curves
            ),
            tunnels=tuple(Tunnel(t.start, t.end, t.factor) for t in file.tunnels),
            stops=tuple(Stop(s.at, s.dwell, s.name) for s in file.stops),
            timing_points=tuple(TimingPoint(p.at, p.name, p.part) for p in file.timing_points),
            curve_constant_m=file.curve_constant,
            start_mileage_m=file.start_mileage,
            mileage_rises=file.mileage == "rising",
            start_height_m=file.start_height,
        )


def steps_from_pairs(
    document: Document, location: list[str], pairs: Sequence[tuple[float, float]]
) -> Steps:
    starts, values = np.array(pairs).T
    for index in np.flatnonzero(np.diff(starts) <= 0)[:1]:
        raise document.error([*location, int(index) + 1], "positions must increase")
    with at(document, *location):
        return Steps(starts, values)


def write_route(route: Route, path: PathName) -> None:
    """Save a route as a native file, YAML unless the name ends in ``.json``."""
    if type(route) is not Route:
        warn(f"{path}: holds this direction only; the line's other direction differs from it")

    def place(position_m: float) -> str:
        return format_exact(position_m, "m", "km")

    def pairs(steps: Steps, unit: str, shown: str) -> list[list[str]]:
        rows = zip(steps.starts_m.tolist(), steps.values.tolist(), strict=True)
        return [[place(start), format_exact(value, unit, shown)] for start, value in rows]

    def radius(radius_m: float) -> str:
        return "straight" if math.isinf(radius_m) else format_exact(radius_m, "m", "m")

    def span(part: Curve | Tunnel, **more: object) -> dict[str, Any]:
        return {"from": place(part.start_m), "to": place(part.end_m), **entries(**more)}

    content = entries(
        name=route.name,
        note=route.note or None,
        length=place(route.length_m),
        start_mileage=place(route.start_mileage_m),
        mileage="rising" if route.mileage_rises else "falling",
        start_height=(route.start_height_m, "m", "m"),
        curve_constant=(route.curve_constant_m, "m", "m"),
        speed_limits=pairs(route.speed_limits, "m/s", "km/h"),
        gradients=pairs(route.gradients, "ratio", "permille"),
        curves=[
            span(c, radius=radius(c.start_radius_m), end_radius=radius(c.end_radius_m))
            for c in route.curves
        ],
        tunnels=[span(tunnel, factor=tunnel.factor) for tunnel in route.tunnels],
        stops=[
            entries(at=place(s.position_m), name=s.name or None, dwell=(s.dwell_s, "s", "s"))
            for s in route.stops
        ],
        timing_points=[
            entries(at=place(p.position_m), name=p.name, part=p.part) for p in route.timing_points
        ],
    )
    write_native("route", VERSION, content, path)
