"""The command line being run, for reports to quote."""

from contextvars import ContextVar

command_line: ContextVar[str] = ContextVar("command_line", default="")
