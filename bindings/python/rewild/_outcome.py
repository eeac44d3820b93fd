"""What a run found."""

import html
import json
import os
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ._engine import Session
from ._errors import RunError, ask

if TYPE_CHECKING:
    import pandas


class Outcome:
    """What `run` returns. Printed, it is the headline and a short table; in a notebook, the whole report."""

    model: str
    headline: str
    """The answer in a manager's words."""
    result: dict[str, Any]
    """The model's result fields, as in `rewild run --json`."""
    warnings: list[str]

    def __init__(self, session: Session, reply: dict[str, str]) -> None:
        self._session: Session | None = session
        self._json, self._text = reply["json"], reply["text"]
        document = json.loads(self._json)
        self.model, self.headline = document["model"], document["headline"]
        self.result, self.warnings = document["result"], document["warnings"]

    def _ask(self, what: str, **details: Any) -> Any:
        if self._session is None:
            raise RunError("an outcome that was pickled keeps its result but not its report; run the scenario again.")
        return ask(self._session, what, **details)

    @cached_property
    def tables(self) -> "dict[str, pandas.DataFrame]":
        """The report's tables, by the names of their CSV files."""
        import pandas  # Only now, since it takes longer to load than most runs take.

        return {
            table["name"]: pandas.DataFrame(dict(enumerate(table["values"]))).set_axis(table["columns"], axis=1)
            for table in self._ask("tables")
        }

    def to_json(self) -> str:
        """What `rewild run --json` prints."""
        return self._json

    def write_report(self, folder: str | os.PathLike[str]) -> None:
        """Writes report.html, result.json, the tables and the figures into a folder."""
        self._ask("write_report", folder=os.fsdecode(folder))

    def __repr__(self) -> str:
        return self._text.rstrip()

    def _repr_html_(self) -> str | None:
        if self._session is None:
            return None
        # A frame keeps the report's styles and the notebook's apart.
        style = "width: 100%; height: 640px; border: 0; background: white"
        page = html.escape(self._ask("page"))
        return f'<iframe title="rewild report" sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_session": None}
