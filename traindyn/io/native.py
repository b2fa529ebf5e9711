"""Writing our own YAML and JSON files, so that they read back exactly."""

from pathlib import Path
from typing import Any

from traindyn.io.document import yaml_text
from traindyn.io.output import json_text, write_text
from traindyn.io.text import PathName
from traindyn.units import format_exact


def entries(**values: Any) -> dict[str, Any]:
    """Keys with a value. A tuple is (SI value, its unit, the unit to show it in)."""
    written = {}
    for key, value in values.items():
        if isinstance(value, tuple):
            value = None if value[0] is None else format_exact(*value)
        if value is not None and (value or not isinstance(value, list | dict)):
            written[key] = value
    return written


def write_native(kind: str, version: int, content: dict[str, Any], path: PathName) -> None:
    data = {"format": f"traindyn-{kind}", "version": version, **content}
    is_json = Path(path).suffix.lower() == ".json"
    write_text(json_text(data) + "\n" if is_json else yaml_text(data), path)
