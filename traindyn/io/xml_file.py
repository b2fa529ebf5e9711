"""XML as a stream of elements, within limits and without entities."""

from collections.abc import Generator
from contextlib import closing
from pathlib import Path
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import ParseError, iterparse

from traindyn.errors import InputError
from traindyn.io.text import check_file, marked_encoding, read_bytes

MAX_XML_BYTES = 4_000_000_000
MAX_XML_DEPTH = 60


def elements(path: Path, opened: bool = False) -> Generator[tuple[list[str], Element], None, None]:
    """Each element as it closes, with the names that lead to it, namespaces left out.

    It then leaves its parent, so that memory stays flat: take what you need as it passes.
    """
    check_file(path, MAX_XML_BYTES)
    start = read_bytes(path, MAX_XML_BYTES, 4096)
    marked = marked_encoding(start)
    names: list[str] = []
    parents: list[Element] = []
    try:
        # A byte-order mark is surer than the declaration, which editors leave as it was.
        with path.open("r" if marked else "rb", encoding=marked) as stream:
            if not marked:
                stream.seek(len(start) - len(start.lstrip()))
            for event, element in iterparse(stream, ("start", "end")):
                if event == "start":
                    names.append(element.tag.rpartition("}")[2])
                    parents.append(element)
                    if len(names) > MAX_XML_DEPTH:
                        raise InputError(f"nested deeper than {MAX_XML_DEPTH} levels", path)
                    if opened:
                        yield names, element
                    continue
                yield names, element
                names.pop()
                parents.pop()
                if parents:
                    del parents[-1][:]
    except DefusedXmlException:
        raise InputError("declares XML entities, which are refused", path) from None
    except InputError:
        raise
    except (ParseError, ValueError, LookupError) as error:
        raise InputError(f"not valid XML: {error}", path) from None


def root_of(path: Path) -> tuple[str, Element]:
    with closing(elements(path, opened=True)) as stream:
        names, element = next(stream)
        return names[0], element
