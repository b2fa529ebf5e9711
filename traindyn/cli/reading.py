"""Options that say how to read input files."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import typer

import traindyn

if TYPE_CHECKING:
    from traindyn import Matrix, Route, Train

_PANEL = "Reading files"


@dataclass(frozen=True)
class Reading:
    train_id: Annotated[
        str | None, typer.Option(help="One of several trains in a file.", rich_help_panel=_PANEL)
    ] = None
    route_id: Annotated[
        str | None, typer.Option(help="One of several routes in a file.", rich_help_panel=_PANEL)
    ] = None

    def train(
        self, source: str, resistance: str | None = None, payload: str | None = None
    ) -> "Train":
        from traindyn.errors import located

        train = traindyn.read_train(source, select=self.train_id)
        with located(source):
            train = train.with_resistance(str(resistance)) if resistance else train
        return train if payload is None else train.with_payload(payload)

    def route(self, source: str) -> "Route":
        return traindyn.read_route(source, select=self.route_id)

    def matrix(self, source: str) -> "Matrix":
        return traindyn.read_matrix(source)
