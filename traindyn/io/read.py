"""Reading trains, routes and matrices from any supported file, its format detected."""

from __future__ import annotations

from typing import TYPE_CHECKING

from traindyn.errors import InputError
from traindyn.io.document import Document, read_document
from traindyn.io.profiles import locate
from traindyn.io.text import PathName

if TYPE_CHECKING:
    from traindyn.matrix.distribution import Matrix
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


def read_train(source: PathName, *, select: str | None = None) -> Train:
    """Read a train file, or a bundled train by name. ``select`` is the id of one of several."""
    document = read_document(locate(source, "train"))
    family = _format_of(document, "train")
    if family == "railtoolkit":
        from traindyn.io.railtoolkit_train import train_from_railtoolkit

        return train_from_railtoolkit(document, select)
    if family == "TTOBench":
        from traindyn.io.ttobench import train_from_ttobench

        return train_from_ttobench(document)
    from traindyn.io.train_file import train_from_document

    return train_from_document(document)


def read_route(source: PathName, *, select: str | None = None) -> Route:
    """Read a route file, or a bundled route by name. ``select`` is the id of one of several."""
    document = read_document(locate(source, "route"))
    family = _format_of(document, "route")
    if family == "railtoolkit":
        from traindyn.io.railtoolkit_path import route_from_railtoolkit

        return route_from_railtoolkit(document, select)
    if family == "TTOBench":
        from traindyn.io.ttobench import route_from_ttobench

        return route_from_ttobench(document)
    from traindyn.io.route_file import route_from_document

    return route_from_document(document)


def read_matrix(source: PathName) -> Matrix:
    """Read a matrix file, or a bundled matrix by name."""
    from traindyn.io.matrix_file import matrix_from_document

    return matrix_from_document(read_document(locate(source, "matrix")))
