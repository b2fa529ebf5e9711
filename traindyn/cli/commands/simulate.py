from pathlib import Path
from typing import Annotated

import typer

import traindyn
from traindyn.cli import options
from traindyn.cli.driving import Conditions, Driving
from traindyn.cli.printing import show
from traindyn.cli.reading import Reading

PANEL = options.RUNS


def command(
    train: options.TrainArgument,
    route: options.RouteArgument,
    *,
    resistance: options.ResistanceOption = None,
    payload: options.PayloadOption = None,
    conditions: Conditions,
    driving: Driving,
    reading: Reading,
    out: Annotated[Path | None, typer.Option(help="Write the cycle as CSV.")] = None,
    as_json: options.JsonOption = False,
) -> None:
    """Run a train over a route: time, energy and the driving cycle."""
    run = traindyn.simulate(
        reading.train(train, resistance, payload),
        reading.route(route),
        **conditions.arguments(),
        **driving.arguments(),
    )
    if out:
        traindyn.write_cycle(run, out)
    show(run, as_json)
