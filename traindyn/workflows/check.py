"""What traindyn reads from a file, in which units, and what looks implausible."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from dataclasses import asdict, dataclass, fields, is_dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from traindyn.errors import InputError, TraindynWarning, require_choice, suggestion
from traindyn.io.container import container_of
from traindyn.io.cycle_file import is_cycle_file
from traindyn.io.document import Document, read_document
from traindyn.io.grid_table import grid_header
from traindyn.io.line.options import LineOptions
from traindyn.io.log_table import LOG_COLUMNS, SEGMENT
from traindyn.io.profiles import locate
from traindyn.io.railtoolkit_train import load_rolling_stock
from traindyn.io.read import identify, read_cycles, read_matrix, read_route, read_train
from traindyn.io.tables import Records, TableOptions, open_sheets
from traindyn.io.tables.header import find_header
from traindyn.io.tables.reader import tables_read
from traindyn.io.text import PathName
from traindyn.io.xml_file import root_of
from traindyn.matrix.distribution import ShareKind
from traindyn.measurement.log import Cleaning
from traindyn.table import Table, Tabulated, quantity_table
from traindyn.workflows.plausibility import doubts_about

# Kinds of file whose reader takes a path and nothing else, as "module:function".
_READERS = {
    "scenario": "traindyn.io.scenario_file:read_scenario",
    "journey": "traindyn.io.journey_file:read_journey",
    "calibration": "traindyn.io.calibration_file:read_calibration",
    "ensemble": "traindyn.io.ensemble_file:read_ensemble",
}
_KINDS = ("train", "route", "cycle", "matrix")
_FORMAT_UNITS = {
    ("train", "railtoolkit"): "masses in t, lengths in m, speeds in km/h, forces in N, "
    "resistances in ‰ of the weight",
    ("route", "railtoolkit"): "positions in m, speeds in km/h, path resistance in ‰",
    ("train", "RailJSON"): "kg, m, m/s, m/s² and N; Davis terms in N with speed in m/s",
    ("route", "railML"): "pos, absPos and radius in m, vMax in km/h, slope in ‰",
    ("cycle", "GPX"): "WGS 84 degrees, UTC times, speed in m/s",
    ("matrix", "traindyn"): "edges in km/h and m/s², shares as fractions of 1",
    ("matrix", "grid"): "as its corner and title state; shown in km/h, m/s² and per cent",
}
_MOST_SHOWN = 20


@dataclass(frozen=True)
class ColumnRead:
    """``name`` is None for a column that traindyn has no use for."""

    table: str
    heading: str
    name: str | None
    unit: str | None


@dataclass(frozen=True, kw_only=True)
class FileCheck(Tabulated):
    """``warnings`` are what reading assumed or left out; ``doubts`` what looks implausible."""

    file: str
    kind: str
    format: str
    units: str
    columns: tuple[ColumnRead, ...]
    contents: tuple[Table, ...]
    warnings: tuple[str, ...]
    doubts: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            **vars(self),
            "columns": [asdict(column) for column in self.columns],
            "contents": [{"title": t.title, "rows": t.records()} for t in self.contents],
            "warnings": list(self.warnings),
            "doubts": list(self.doubts),
        }

    def tables(self) -> list[Table]:
        about = [("kind", self.kind), ("format", self.format), ("units", self.units)]
        tables = [Table.from_rows(("file", self.file), about)]
        if self.columns:
            rows = [(c.table, c.heading, c.name or "(not used)", c.unit) for c in self.columns]
            tables.append(Table.from_rows(("table", "heading", "read as", "unit"), rows, "Columns"))
        tables += self.contents
        if self.warnings:
            tables.append(Table({"assumed or left out": self.warnings}))
        return [*tables, Table({"implausible": self.doubts or ("nothing found",)})]


def check_file(
    source: PathName,
    *,
    kind: str | None = None,
    select: str | None = None,
    table: TableOptions | None = None,
    line: LineOptions | None = None,
    cleaning: Cleaning | None = None,
    shares: ShareKind | None = None,
) -> FileCheck:
    """Read any input file or bundled profile as the commands would, and report on it.

    ``kind`` overrules the detected kind; the other options are those of the readers. A file that
    cannot be read raises :class:`InputError`.
    """
    if kind is not None:
        require_choice("kind", kind, (*_KINDS, *_READERS))
    path, table = _located(source, kind), table or TableOptions()
    seen: list[Records] = []
    token = tables_read.set(seen)
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", TraindynWarning)
            found, family, document = _identified(path, table)
            kind = kind or found
            subjects: list[Any]
            if document and family == "railtoolkit" and (listed := _listing(document, kind)):
                kind, subjects = "rolling stock", listed
            elif kind == "train":
                subjects = [read_train(path, select=select, encoding=table.encoding)]
            elif kind == "route":
                subjects = [read_route(path, select=select, table=table, line=line)]
            elif kind == "cycle":
                subjects = list(read_cycles(path, table=table, cleaning=cleaning))
            elif kind == "matrix":
                subjects = [read_matrix(path, table=table, shares=shares)]
            elif kind in _READERS:
                module, function = _READERS[kind].split(":")
                subjects = [getattr(import_module(module), function)(path)]
            else:
                hint = suggestion(kind, (*_KINDS, *_READERS))
                raise InputError(f"'traindyn-{kind}' is no kind of input file; {hint}", path)
    finally:
        tables_read.reset(token)
    stated = "as the headings or options state" if seen else "as written beside the values"
    return FileCheck(
        file=str(source),
        kind=kind,
        format=family,
        units=_FORMAT_UNITS.get((found, family), stated),
        columns=tuple(c for records in seen if family != "grid" for c in _columns(records)),
        contents=tuple(t for subject in subjects[:_MOST_SHOWN] for t in _described(subject)),
        warnings=tuple(dict.fromkeys(str(warning.message) for warning in caught)),
        doubts=tuple(
            f"{getattr(subject, 'name', '')}: {doubt}" if len(subjects) > 1 else doubt
            for subject in subjects
            for doubt in doubts_about(subject)
        ),
    )


def _located(source: PathName, kind: str | None) -> Path:
    """Where a bundled name stands for several kinds, the train comes first."""
    try:
        return locate(source, None if kind == "cycle" else kind or "train")
    except InputError:
        return locate(source, None)


def _identified(path: Path, table: TableOptions) -> tuple[str, str, Document | None]:
    container = container_of(path)
    if container == "document":
        document = read_document(path, table.encoding)
        return *identify(document), document
    if container == "xml":
        return ("cycle", "GPX", None) if root_of(path)[0] == "gpx" else ("route", "railML", None)
    sheets = open_sheets(path, table)
    if is_cycle_file(sheets[0]):
        return "cycle", "traindyn", None
    if any(map(grid_header, sheets)):
        return "matrix", "grid", None
    clocks = [column for column in LOG_COLUMNS if column.name in ("time", "date", "latitude")]
    found = [find_header(sheet, clocks, table).found.keys() for sheet in sheets]
    is_log = any("time" in names or names == {"date", "latitude"} for names in found)
    return "cycle" if is_log else "route", "XLSX" if container == "workbook" else "text table", None


def _listing(document: Document, kind: str) -> list[Table]:
    """A valid railtoolkit file may list only formations or only vehicles, and so no whole train."""
    if kind != "train":
        return []
    stock = load_rolling_stock(document)
    if stock.trains and stock.vehicles:
        return []
    rows: list[dict[str, object]] = [
        {"id": t.id, "name": t.name, "formation": ", ".join(t.formation)}
        for t in stock.trains or []
    ]
    rows += [
        {"id": v.id, "name": v.name, "type": v.vehicle_type, "length [m]": v.length,
         "mass [t]": v.mass, "load limit [t]": v.load_limit, "speed limit [km/h]": v.speed_limit}
        for v in stock.vehicles or []
    ]  # fmt: skip
    title = "Trains, without their vehicles" if stock.trains else "Vehicles, without a formation"
    return [Table.from_records(rows, title)]


def _columns(records: Records) -> Iterator[ColumnRead]:
    sheet = records.sheet
    place = ": ".join(filter(None, [sheet.path.name, sheet.title]))
    for name, found in records.header.found.items():
        if name in records and name != SEGMENT:
            yield ColumnRead(place, found.heading, name, None if found.column.text else found.unit)
    for heading in records.header.unused:
        yield ColumnRead(place, heading, None, None)


def _described(subject: Any) -> list[Table]:
    if isinstance(subject, Table):
        return [subject]
    if isinstance(subject, Tabulated):
        return subject.tables()
    return [quantity_table(type(subject).__name__, _values(subject, ""))]


def _values(subject: Any, prefix: str) -> Iterator[tuple[str, object, str]]:
    """The plain fields of a value that has no tables. Their names carry their SI units."""
    for field in fields(subject) if is_dataclass(subject) else ():
        value, name = getattr(subject, field.name), prefix + field.name
        if isinstance(value, str | int | float) and value != "":
            yield name, value, ""
        elif isinstance(value, tuple | list):
            yield name, len(value), "items"
        elif isinstance(value, Tabulated):
            yield name, getattr(value, "name", ""), ""
        elif not prefix:
            yield from _values(value, f"{name}.")
