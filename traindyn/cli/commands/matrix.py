from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import traindyn
from traindyn.cli import options
from traindyn.cli.printing import show
from traindyn.cli.reading import Reading, Shares

if TYPE_CHECKING:
    from traindyn import Matrix

PANEL = options.RUNS
_MOST_NOTES = 50


def command(
    cycles: Annotated[
        list[str],
        typer.Argument(metavar="CYCLE...", help="Cycles, measured logs or saved matrices to pool."),
    ],
    *,
    speed_bin: Annotated[
        str | None, typer.Option(metavar="Q", help="Width of a speed bin; 10 km/h.")
    ] = None,
    acceleration_bin: Annotated[
        str | None, typer.Option(metavar="Q", help="Width of an acceleration bin; 0.1 m/s^2.")
    ] = None,
    reading: Reading,
    out: Annotated[
        Path | None, typer.Option(help="Write the matrix as .json, or one grid as .csv.")
    ] = None,
    grid: Annotated[Shares, typer.Option(help="The shares for a .csv or plot.")] = Shares.SPATIAL,
    plot: options.PlotOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Build the speed-acceleration matrix of simulated or measured cycles."""
    from traindyn.errors import located, require
    from traindyn.io.container import container_of
    from traindyn.io.profiles import locate
    from traindyn.matrix.pool import Pool
    from traindyn.units import KMH, as_float

    def is_saved(source: str) -> bool:
        return container_of(locate(source, "matrix")) == "document"

    def widths(matrix: "Matrix") -> dict[str, float]:
        speed_kmh, acceleration = matrix._bin_widths
        return {"speed_bin": speed_kmh * KMH, "acceleration_bin": acceleration}

    bins: dict[str, float] = {}
    if speed_bin is not None:
        bins["speed_bin"] = as_float(speed_bin, "m/s", "--speed-bin")
    if acceleration_bin is not None:
        bins["acceleration_bin"] = as_float(acceleration_bin, "m/s^2", "--acceleration-bin")
    notes: list[str] = []

    def matrices(source: str) -> "Iterator[Matrix]":
        if is_saved(source):
            saved = reading.matrix(source)
            for name, width in widths(saved).items():
                fits = abs(bins.setdefault(name, width) - width) < 1e-9
                require(fits, "a saved matrix keeps its bins, and these are not the ones in use")
            notes.extend(filter(None, [saved.note]))
            yield saved
            return
        for cycle in reading.cycles(source):
            notes.extend(f"{cycle.name}: {note}" for note in cycle.notes)
            yield traindyn.build_matrix(cycle, **bins)

    pool = Pool()
    for source in sorted(cycles, key=lambda source: not is_saved(source)):  # They set the bins.
        with located(source):
            for matrix in matrices(source):
                pool.add(matrix)
    more = [f"and {len(notes) - _MOST_NOTES:,} more"] if len(notes) > _MOST_NOTES else []
    result = replace(pool.matrix(), note=". ".join(notes[:_MOST_NOTES] + more))
    kind: Any = grid.value
    if plot:
        traindyn.plots.save(plot, traindyn.plots.matrix, result, kind)
    if out:
        traindyn.write_matrix(result, out, kind=kind)
    show(result, as_json)
