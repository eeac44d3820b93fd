"""Each model's time and memory on its example, and at ten times that size."""

import shutil
import tempfile
from pathlib import Path

from harness import ROOT, duration, heading, rewild, row

CLUSTERED = "kind='clustered', side_length=400, total_carrying_capacity=1e6, animals_per_hectare=50"
# The example, what grows, its usual size, and the settings for a size.
WORK = [
    ("ferret", "replicates", 100, "simulation.replicates={}"),
    ("plague", "animals", 1000, "population.size={}"),
    ("colonies", "clustered patches", 1000, "landscape={{patch_count={}, " + CLUSTERED + "}}"),
    ("oryx", "wild capacity", 50, "wild.capacity={}"),
    ("breeding", "horizon", 100, "plan.horizon={}"),
    ("wolf", "carrying capacity", 800, "population.carrying_capacity={}"),
    ("plover", "years reported", 100, "report.years={}"),
    ("nests", "rows", 1, "data.file=nests-{}.csv"),
    ("ibex", "years of records", 1, "survival.file=marked-{}.csv"),
    ("robin-plan", "replicates of search", 200_000, "search.effort={}"),
]


def ten_times() -> None:
    heading(["example", "what grows", "time", "ten times", "memory", "ten times"])
    with tempfile.TemporaryDirectory() as place:
        folder = Path(shutil.copytree(ROOT / "examples", Path(place, "examples")))
        nests, marked = ((folder / name).read_text().splitlines() for name in ("nests.csv", "ibex-marked.csv"))
        for times in (1, 10):
            (folder / f"nests-{times}.csv").write_text("\n".join(nests[:1] + nests[1:] * times))
            years = [f"{copy + 1}{line}" for copy in range(times) for line in marked[1:]]
            (folder / f"marked-{times}.csv").write_text("\n".join(marked[:1] + years))
        for example, grows, size, setting in WORK:
            runs = [rewild(folder / f"{example}.toml", setting.format(it), tries=1) for it in (size, 10 * size)]
            row(example, grows, *(duration(it.seconds) for it in runs), *(f"{it.megabytes():.0f} MB" for it in runs))
