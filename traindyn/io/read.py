"""Reading trains, routes, cycles and matrices from any supported file, its format detected."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from traindyn.errors import InputError
from traindyn.io.container import container_of
from traindyn.io.document import Document, read_document
from traindyn.io.profiles import locate
from traindyn.io.text import PathName

if TYPE_CHECKING:
    from traindyn.cycle import Cycle
    from traindyn.io.line.options import LineOptions
    from traindyn.io.tables import TableOptions
    from traindyn.io.tables.sheet import Sheet
    from traindyn.matrix.distribution import Matrix, ShareKind
    from traindyn.measurement.log import Cleaning
    from traindyn.route import Route
    from traindyn.train import Train


def identify(document: Document) -> tuple[str, str]:
    """What a document holds and whose format it is, such as ``("train", "railtoolkit")``."""
    data = document.data
    if str(data.get("format")).startswith("traindyn-"):
        return str(data["format"]).removeprefix("traindyn-"), "traindyn"
    if "railtoolkit" in (schema := str(data.get("schema"))):
        return "train" if "rolling-stock" in schema else "route", "railtoolkit"
    if "speed limits" in data:
        return "route", "TTOBench"
    if "rho" in data or "max traction force" in data:
        return "train", "TTOBench"
    if "effort_curves" in data or "railjson_version" in data:
        return "train", "RailJSON"
    raise InputError(
        "unknown format: our own files start with 'format: traindyn-train' (or -route), "
        "railtoolkit files with 'schema:'",
        document.path,
    )


def _format_of(document: Document, expected: str) -> str:
    kind, family = identify(document)
    if kind != expected:
        raise InputError(f"this is a {kind} file, but a {expected} is expected here", document.path)
    return family


def read_train(
    source: PathName, *, select: str | None = None, encoding: str | None = None
) -> Train:
    """Read a train file, or a bundled train by name.

    ``select`` is the id of one of several trains, or the traction mode of a RailJSON train.
    """
    path = locate(source, "train")
    container = container_of(path)
    if container in ("workbook", "xml") or path.suffix.lower() in (".csv", ".tsv"):
        raise InputError("a train is expected here, as YAML or JSON", path)
    document = read_document(path, encoding)
    family = _format_of(document, "train")
    if family == "railtoolkit":
        from traindyn.io.railtoolkit_train import train_from_railtoolkit

        return train_from_railtoolkit(document, select)
    if family == "TTOBench":
        from traindyn.io.ttobench import train_from_ttobench

        return train_from_ttobench(document)
    if family == "RailJSON":
        from traindyn.io.railjson import train_from_railjson

        return train_from_railjson(document, select)
    from traindyn.io.train_file import train_from_document

    return train_from_document(document)


def read_route(
    source: PathName,
    *,
    select: str | None = None,
    table: TableOptions | None = None,
    line: LineOptions | None = None,
) -> Route:
    """Read a route file, a line table or a railML track, or a bundled route by name.

    ``select`` is the id of one of several paths or tracks. ``table`` says how to read a table,
    and ``line`` adds what a table or a track lacks.
    """
    path = locate(source, "route")
    container = container_of(path)
    if container != "document":
        from traindyn.io.line.options import LineOptions

        if container == "xml":
            from traindyn.io.railml import route_from_railml

            return route_from_railml(path, select, line or LineOptions())
        from traindyn.io.line.assemble import route_from_tables
        from traindyn.io.tables import TableOptions

        return route_from_tables(path, table or TableOptions(), line or LineOptions())
    document = read_document(path, table.encoding if table else None)
    family = _format_of(document, "route")
    if line:
        line._warn_unused(path)
    if family == "railtoolkit":
        from traindyn.io.railtoolkit_path import route_from_railtoolkit

        return route_from_railtoolkit(document, select)
    if family == "TTOBench":
        from traindyn.io.ttobench import route_from_ttobench

        return route_from_ttobench(document)
    from traindyn.io.route_file import route_from_document

    return route_from_document(document)


def read_matrix(
    source: PathName, *, table: TableOptions | None = None, shares: ShareKind | None = None
) -> Matrix:
    """Read a matrix file or a grid of shares, or a bundled matrix by name.

    ``shares`` says whether a grid is ``spatial`` or ``temporal``, if it does not say so itself.
    """
    path = locate(source, "matrix")
    if container_of(path) == "document":
        from traindyn.io.matrix_file import matrix_from_document

        return matrix_from_document(read_document(path, table.encoding if table else None))
    from traindyn.io.grid_table import matrix_from_grid
    from traindyn.io.tables import TableOptions, open_sheets

    table = table or TableOptions()
    return matrix_from_grid(open_sheets(path, table), table, shares)


def read_cycle(
    source: PathName, *, table: TableOptions | None = None, cleaning: Cleaning | None = None
) -> Cycle:
    """Read a measured log from a table or a GPX file, or a cycle that traindyn wrote.

    Our own files come back unchanged, a run as a :class:`Run`. What cleaning did to a log is in
    the cycle's ``notes``, and is given as warnings.
    """
    return _cycles(Path(source), table, cleaning, several=False)[0]


def read_cycles(
    source: PathName, *, table: TableOptions | None = None, cleaning: Cleaning | None = None
) -> list[Cycle]:
    """As :func:`read_cycle`, but with a cycle for each train or GPX track in the file."""
    return _cycles(Path(source), table, cleaning, several=True)


def _cycles(
    path: Path, table: TableOptions | None, cleaning: Cleaning | None, several: bool
) -> list[Cycle]:
    from dataclasses import replace

    from traindyn.io.cycle_file import cycle_from_sheet, is_cycle_file
    from traindyn.io.grid_table import grid_header
    from traindyn.io.log_table import LOG_COLUMNS, cycles_from_records
    from traindyn.io.tables import TableOptions
    from traindyn.io.tables.header import check_mappings
    from traindyn.io.tables.reader import best_sheet, read_records
    from traindyn.measurement.log import Cleaning

    table, cleaning = table or TableOptions(), cleaning or Cleaning()
    sheets = _cycle_sheets(path, table)
    if sheets[0].element:
        unwanted = {name: "none" for name, heading in table.columns.items() if heading == "none"}
        table = replace(table, columns={"train": "track", **unwanted}, units={})
    if all(map(grid_header, sheets)):
        raise InputError("a cycle is expected here, but this is a grid of shares only", path)
    if is_cycle_file(sheets[0]) and cleaning.smooth is None:
        return [cycle_from_sheet(sheets[0], table)]
    sheet, header = best_sheet(sheets, LOG_COLUMNS, table)
    # A position or gradient named by --column may be meant for the route of the same command.
    spare = (
        ("gradient", "position") if header.found.keys() & {"speed", "latitude"} else ("gradient",)
    )
    check_mappings(sheet, [header], [c for c in LOG_COLUMNS if c.name not in spare], table)
    return cycles_from_records(read_records(sheet, header, table), cleaning, several)


def _cycle_sheets(path: Path, table: TableOptions) -> list[Sheet]:
    from traindyn.io.tables import open_sheets

    container = container_of(path)
    if container == "xml":
        from traindyn.io.gpx import gpx_sheet
        from traindyn.io.xml_file import root_of

        if root_of(path)[0] == "gpx":
            return [gpx_sheet(path)]
    if container in ("xml", "document"):
        raise InputError("a cycle is expected here: a CSV, TSV, XLSX or GPX file", path)
    return open_sheets(path, table)
