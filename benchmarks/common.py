"""What the benchmarks share: the public data, and Markdown tables for the docs."""

import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

import traindyn

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"


def data(relative: str) -> Path:
    path = SHARED / relative
    if not path.exists():
        sys.exit(f"This needs the public data beside the checkout: {path} is missing.")
    return path


def trainruns_case(train: str, path: str) -> tuple[traindyn.Train, traindyn.Route]:
    return (
        traindyn.read_train(data(f"data/trainruns/trains/{train}.yaml")),
        traindyn.read_route(data(f"data/trainruns/paths/{path}.yaml")),
    )


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n{title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
