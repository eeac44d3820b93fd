"""What Python, R and Dask add to a run."""

import subprocess
import tempfile
from functools import partial

import distributed
from harness import ROOT, duration, heading, in_library, row, timed
from studies import repeated

import rewild

IN_R = """
each <- function() system.time(for (i in 1:50) rewild::run(commandArgs(TRUE)[1], threads = 1))[["elapsed"]] / 50
cat(min(replicate(10, each())))
"""


def overhead() -> None:
    path = ROOT / "examples" / "pigeon.toml"
    engine, python = in_library(path, 500), timed(lambda: rewild.run(path, threads=1), 500)[0]
    heading(["front end", "a small run", "added"])
    row("Rust", duration(engine), "")
    for name, seconds in (("Python", python), ("R", float(subprocess.check_output(["Rscript", "-e", IN_R, path])))):
        row(name, duration(seconds), f"{1000 * (seconds - engine):.1f} ms")

    # With 32 runs on two threads, each task is one tiny run.
    cluster = distributed.LocalCluster(2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, distributed.Client(cluster) as client, tempfile.TemporaryDirectory() as folder:

        def work(runs: int) -> None:
            rewild.run(repeated(folder, "pigeon", runs, 1), client=client, quiet=True)

        few, more = (timed(partial(work, runs), 8)[0] for runs in (2, 32))
        row("Dask, each task", "", duration((more - few) / 30))
        row("Dask, each of 20,000 tiny runs", duration(timed(partial(work, 20_000), 1)[0] / 20_000), "")
