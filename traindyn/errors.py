"""The errors and the warning that traindyn raises on purpose."""

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from os import PathLike


class TraindynError(Exception):
    """Base of every error that carries a message for the user."""


class InputError(TraindynError, ValueError):
    """Bad input. The message reads ``file: place: cause``; commands exit with 2."""

    def __init__(
        self, cause: str, file: str | PathLike[str] | None = None, place: str | None = None
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.file = None if file is None else str(file)
        self.place = place

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.place, self.cause) if part)


class ImpossibleRunError(TraindynError):
    """The inputs are valid, but physics forbids the run. Commands exit with 3."""


class StallError(ImpossibleRunError):
    """The train comes to rest, or cannot start, under full traction."""

    def __init__(self, message: str, position_m: float, missing_force_n: float) -> None:
        super().__init__(message, position_m, missing_force_n)
        self.position_m = position_m
        self.missing_force_n = missing_force_n

    def __str__(self) -> str:
        return str(self.args[0])


class TraindynWarning(UserWarning):
    """A result stands, but on an assumption or outside a model's range."""


def warn(message: str) -> None:
    warnings.warn(message, TraindynWarning, stacklevel=3)


def require(condition: object, cause: str, place: str | None = None) -> None:
    if not condition:
        raise InputError(cause, place=place)


@contextmanager
def located(file: str | PathLike[str] | None = None, place: str | None = None) -> Iterator[None]:
    """Add the file and the place to input errors raised by code that knows neither."""
    try:
        yield
    except InputError as error:
        if error.file is None:
            if place:
                error.place = f"{place}: {error.place}" if error.place else place
            error.file = None if file is None else str(file)
        raise


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A clause to end a message about an unknown name: the likely one, or all of them."""
    by_lowercase = {choice.lower(): choice for choice in choices}
    close = difflib.get_close_matches(word.lower()[:100], by_lowercase, n=1)
    if close:
        return f"did you mean '{by_lowercase[close[0]]}'?"
    return "choose from " + ", ".join(by_lowercase.values())
