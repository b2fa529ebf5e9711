"""Results on stdout: tables for people, or one JSON object."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from traindyn.table import Table

_UNWRAPPED_WIDTH = 400


class Result(Protocol):
    def to_dict(self) -> dict[str, Any]: ...
    def tables(self) -> "list[Table]": ...


def show(result: Result, as_json: bool) -> None:
    if as_json:
        print_json(result.to_dict())
    else:
        print_tables(result.tables())


def print_json(data: dict[str, Any]) -> None:
    from traindyn.io.output import json_text

    print(json_text(data))


def print_tables(tables: "Iterable[Table]") -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table as RichTable
    from rich.text import Text

    from traindyn.table import format_cell, holds_text

    def plain(text: str) -> Text:
        """Users' names are text: neither Rich markup nor terminal control codes."""
        return Text("".join(c if c.isprintable() else " " for c in text))

    console = Console()
    if not console.is_terminal:
        console.width = _UNWRAPPED_WIDTH
    for table in tables:
        drawn = RichTable(
            box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0)
        )
        for name, values in table.columns.items():
            side: Any = "left" if holds_text(values) else "right"
            drawn.add_column(plain(name), justify=side, overflow="fold")
        for row in table.rows():
            drawn.add_row(*(plain(format_cell(cell)) for cell in row))
        if table.title:
            console.print(plain(table.title), style="bold")
        console.print(drawn, "")
