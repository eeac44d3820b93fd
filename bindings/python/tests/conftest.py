import subprocess
import sys
from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[3]
# The one that the wheel installed.
COMMAND = Path(sys.executable).with_name("rewild")


def command(*arguments, **options):
    return subprocess.run([COMMAND, *map(str, arguments)], capture_output=True, text=True, **options)


@pytest.fixture
def study(tmp_path):
    """A study of a few seconds that reads a file by a relative path and another by an absolute one."""
    home, elsewhere = tmp_path / "it's 100%j $(touch x)", tmp_path / "data"
    home.mkdir()
    elsewhere.mkdir()
    (elsewhere / "survival.csv").write_text("survival\n0.7\n")
    (elsewhere / "births.csv").write_text("fecundity\n0.33\n")
    (home / "herd.toml").write_text(f"""
        format = 1
        model = "viability"
        simulation = {{ years = 40, replicates = 12000 }}
        [[species]]
        name = "x"
        survival = "../data/survival.csv"
        fecundity = '{elsewhere / "births.csv"}'
        initial = 10
    """)
    (home / "study.toml").write_text("""
        format = 1
        model = "study"
        scenario = "herd.toml"
        design = { points = 120 }
        vary = [{ name = "founders", key = "species.x.initial", range = [5, 50], whole = true }]
        response = [{ name = "risk", field = "species.x.extinction_risk" }]
    """)
    command("run", home / "study.toml", "--out", tmp_path / "local", check=True)
    return home / "study.toml", (tmp_path / "local" / "runs.csv").read_bytes()
