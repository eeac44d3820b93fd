"""A study's runs on a Dask cluster. Its files travel with the tasks, and its rows come back to the one journal."""

import tempfile
import threading
from collections import OrderedDict
from pathlib import Path
from typing import Any

import distributed

from ._engine import VERSION, Session
from ._errors import RunError, ask

# Enough tasks to keep every thread busy to the end, and small enough that a lost one costs little.
TASKS_FOR_A_THREAD = 16
MOST_RUNS_IN_A_TASK = 200
STUDIES_KEPT_OPEN = 2

_opened: OrderedDict[str, tuple[Session, tempfile.TemporaryDirectory[str]]] = OrderedDict()
_opening = threading.Lock()


def _require_version(wanted: str, found: str, worker: str) -> None:
    if found != wanted:
        raise RunError(f"{worker} has rewild {found}, not {wanted}; runs of two versions are never mixed.")


def _open(ticket: dict[str, Any], contents: list[bytes]) -> tuple[Session, tempfile.TemporaryDirectory[str]]:
    """Once in each worker process, since opening a study checks all its runs."""
    with _opening:
        if ticket["fingerprint"] not in _opened:
            session, folder = Session(), tempfile.TemporaryDirectory(prefix="rewild-")
            places = map(Path, ask(session, "places", ticket=ticket, folder=folder.name))
            for place, content in zip(places, contents, strict=True):
                place.parent.mkdir(parents=True, exist_ok=True)
                place.write_bytes(content)
            ask(session, "arrive", ticket=ticket, folder=folder.name, threads=1)
            _opened[ticket["fingerprint"]] = session, folder
            if len(_opened) > STUDIES_KEPT_OPEN:
                _opened.popitem(last=False)
        return _opened[ticket["fingerprint"]]


def _do_runs(positions: tuple[int, ...], version: str, parcel: tuple[dict[str, Any], list[bytes]]) -> Any:
    # A worker may have joined since they were all checked.
    _require_version(version, VERSION, "a worker")
    session, _folder_in_use = _open(*parcel)
    return ask(session, "do_runs", positions=positions, threads=1)


def run_on(client: distributed.Client, session: Session, request: dict[str, Any]) -> Any:
    def installed() -> str:
        # Nested, so that it is sent whole and runs even where rewild is missing.
        import importlib
        import importlib.util

        return importlib.import_module("rewild").__version__ if importlib.util.find_spec("rewild") else "(none)"

    for worker, version in client.run(installed).items():
        _require_version(VERSION, version, f"the worker at {worker}")
    begun, tasks = ask(session, "begin", **request), set()
    try:
        ticket, waiting = begun["ticket"], begun["waiting"]
        contents = [Path(file).read_bytes() for file in ticket["files"]]
        # A task, not scattered data, so that the scheduler can make it again if its worker dies.
        parcel = client.submit(tuple, [ticket, contents], pure=False)
        wanted = max(TASKS_FOR_A_THREAD * max(1, sum(client.nthreads().values())), len(waiting) // MOST_RUNS_IN_A_TASK)
        # The runs come costliest first, so dealing them out gives tasks of about equal cost.
        shares = [tuple(waiting[first::wanted]) for first in range(min(wanted, len(waiting)))]
        tasks.update(client.map(_do_runs, shares, version=VERSION, parcel=parcel, pure=False))
        for task, rows in distributed.as_completed(tasks, loop=client.loop, with_results=True):
            if task.cancelled():
                raise RunError("the cluster gave up some runs. Those that finished are kept; run the study again.")
            ask(session, "record", rows=rows, threads=1)
            tasks.remove(task)
        return ask(session, "end", out=request["out"], threads=request["threads"])
    finally:
        ask(session, "leave", threads=1)
        if tasks and client.status == "running":
            client.cancel(list(tasks))
