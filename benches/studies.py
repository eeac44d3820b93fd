"""A forest beside R's party, and a study beside its runs alone."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
from harness import ROOT, TRIES, Run, duration, heading, require, rewild, row


def forest() -> None:
    chance = np.random.default_rng(1)
    predictors = chance.random((500, 7)).round(3)
    logit = 6 * predictors[:, 0] - 3 * predictors[:, 1] * predictors[:, 2] - 2
    table = np.column_stack([predictors, chance.binomial(50, 1 / (1 + np.exp(logit))) / 50])
    with tempfile.TemporaryDirectory() as folder:
        data, path = Path(folder, "runs.csv"), Path(folder, "forest.toml")
        np.savetxt(data, table, "%g", ",", header="a,b,c,d,e,f,g,risk", comments="")
        path.write_text("format = 1\nmodel = 'analysis'\ndata = { file = 'runs.csv', response = 'risk' }\n[forest]")
        ours = rewild(path, tries=10)
        command = ["Rscript", str(ROOT / "benches/peers/forest_party.R"), str(data)]
        seconds, *theirs = min(list(map(float, subprocess.check_output(command).split())) for _ in range(TRIES))
    mine = [it["importance"] for it in ours.result["forest"]["importance"]]
    difference = np.abs(np.subtract(mine, theirs)).max() / max(theirs)
    require(difference < 0.05, f"the importances differ by {difference:.0%} of the largest")
    heading(["forest with importance", "rewild", "party", "ratio", "largest difference"])
    ratio = f"{seconds / ours.seconds:.0f}x"
    row("500 trees, 500 rows, 7 predictors", duration(ours.seconds), duration(seconds), ratio, f"{difference:.1%}")


def repeated(folder: str, example: str, runs: int, replicates: int) -> Path:
    """A study in a new folder, so that there is no journal to resume."""
    path = Path(tempfile.mkdtemp(dir=folder), "study.toml")
    path.write_text(
        f"format = 1\nmodel = 'study'\nscenario = '{ROOT}/examples/{example}.toml'\n"
        f"simulation = {{ repeats = {runs}, replicates = {replicates} }}\n"
        f"response = [{{ name = 'risk', field = 'species.{example}.extinction_risk' }}]"
    )
    return path


def study() -> None:
    with tempfile.TemporaryDirectory() as folder:

        def whole(threads: int) -> Run:
            tries = [rewild(repeated(folder, "ferret", 20, 50), threads=threads, tries=1) for _ in range(TRIES)]
            return min(tries, key=lambda it: it.seconds)

        one, two, alone = whole(1), whole(2), 0.0
        for _, _, _, seed, risk, _ in one.result["rows"]:
            run = rewild(ROOT / "examples/ferret.toml", f"simulation.seed={seed}", "simulation.replicates=50")
            require(run.result["species"]["ferret"]["extinction_risk"] == risk, "a row differs from its run alone")
            alone += run.seconds
        heading(["study", "measured"])
        row("20 ferret runs: time over that of the runs alone", f"{one.seconds / alone:.2f}")
        row("two threads over one", f"{one.seconds / two.seconds:.2f}x")
        for runs in (1000, 100_000):
            run = rewild(repeated(folder, "pigeon", runs, 10), tries=1)
            run.command[2] = str(repeated(folder, "pigeon", runs, 10))
            row(f"{runs:,} tiny runs", f"{duration(run.seconds / runs)} each; {run.megabytes():.0f} MB")
