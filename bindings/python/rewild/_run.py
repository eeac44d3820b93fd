"""Running a scenario."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _toml
from ._engine import Session
from ._errors import InputError, ModelWarning, ask
from ._outcome import Outcome

if TYPE_CHECKING:
    import distributed


def run(
    scenario: str | os.PathLike[str] | Mapping[str, Any],
    overrides: Mapping[str, Any] | None = None,
    *,
    seed: int | None = None,
    replicates: int | None = None,
    threads: int | None = None,
    out: str | os.PathLike[str] | None = None,
    quiet: bool = False,
    client: "distributed.Client | None" = None,
) -> Outcome:
    """Runs a scenario of any model.

    Args:
        scenario: A TOML file, a RAMAS Metapop model, or a dict with the same keys as a TOML file.
        overrides: Values by their paths, such as `{"species.parrot.initial": 60}`. None takes a key out.
        seed: Another seed gives other random futures.
        replicates: Futures to simulate.
        threads: All cores by default. The answer does not depend on it.
        out: A folder for the report, and for a study's journal.
        quiet: Whether to keep the model's warnings to `Outcome.warnings`.
        client: For a study: the Dask cluster that does its runs.

    Raises:
        InputError: The input was refused.
        RunError: The run could not finish.
    """
    if threads is not None and (threads < 1 or threads % 1):
        raise InputError(f"threads: expected a whole number, 1 or more, found {threads}.")
    sampling = {"simulation.seed": seed, "simulation.replicates": replicates}
    changes = [*(overrides or {}).items(), *((path, item) for path, item in sampling.items() if item is not None)]
    source = {"text": _toml.document(scenario)} if isinstance(scenario, Mapping) else {"path": os.fsdecode(scenario)}
    settings = [f"-{path}" if item is None else f"{path}={_toml.value(item, path)}" for path, item in changes]
    request = {
        "input": {**source, "overrides": settings},
        "out": None if out is None else os.fsdecode(out),
        "threads": None if threads is None else int(threads),
    }
    session = Session()
    if client is None:
        outcome = Outcome(session, ask(session, "run", **request))
    else:
        from ._dask import run_on

        outcome = Outcome(session, run_on(client, session, request))
    for warning in [] if quiet else outcome.warnings:
        warnings.warn(warning, ModelWarning, stacklevel=2)
    return outcome


def write_example(name: str, folder: str | os.PathLike[str] = ".") -> Path:
    """Writes a commented example, such as "pigeon" or "ferret", and returns its file. `rewild new` lists them."""
    return Path(ask(Session(), "write_example", name=name, folder=os.fsdecode(folder)))
