"""Python's values as TOML, so that they meet the same reader and the same checks as a file."""

import json
import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any

from ._errors import InputError, Problem


def document(table: Mapping[str, Any]) -> str:
    return "\n".join(entries(table, ""))


def entries(table: Mapping[Any, Any], path: str) -> list[str]:
    """A key whose value is None is left out."""
    return [f"{text(str(key))} = {value(item, f'{path}{key}')}" for key, item in table.items() if item is not None]


def text(words: str) -> str:
    return json.dumps(words, ensure_ascii=False).replace("\x7f", "\\u007f")


def from_pandas(table: Any) -> Any:
    """With labels it is a labelled list or matrix; without, a series is a list and a frame a list of tables."""
    rows = None if table.index.dtype.kind in "iu" else [str(label) for label in table.index]
    if table.ndim == 1:
        return {"values": table.tolist(), "rows": rows} if rows else table.tolist()
    if rows:
        return {"values": table.to_numpy(), "rows": rows, "columns": [str(label) for label in table.columns]}
    if table.columns.dtype.kind in "iu":
        return table.to_numpy()
    return table.astype(object).where(table.notna(), None).to_dict("records")


def value(item: Any, path: str) -> str:
    if hasattr(item, "iloc"):
        return value(from_pandas(item), path)
    if hasattr(item, "tolist"):
        item = item.tolist()
    match item:
        case bool():
            return str(item).lower()
        case numbers.Integral():
            return str(int(item))
        case numbers.Real():
            return repr(float(item))
        case str() | os.PathLike():
            return text(os.fsdecode(item))
        case Mapping():
            return "{" + ", ".join(entries(item, f"{path}.")) + "}"
        case Iterable() if not isinstance(item, bytes | set | frozenset):
            return "[" + ", ".join(value(each, f"{path}[{place}]") for place, each in enumerate(item)) + "]"
    message = f"expected a number, text, a list or a dict, found {type(item).__name__}"
    raise InputError(f"{path}: {message}.", [Problem(None, None, path, message, None)])
