import _thread
import inspect
import json
import pickle
import re
import shutil
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pandas as pd
import pytest
from conftest import PROJECT, command

import rewild

needs_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R, with the rewild package")


def parrot(**changes):
    species = {"name": "parrot", "stages": ["juvenile", "adult"], "survival": [0.5, 0.85], "fecundity": [0, 0.3]}
    return {
        "format": 1,
        "model": "viability",
        "simulation": {"years": 30},
        "species": [species | {"initial": 9} | changes],
    }


def test_arrays_and_frames_keep_their_meaning():
    plain = rewild.run(parrot()).result
    backwards = pd.DataFrame([[0.85, 0.5], [0, 0]], index=["adult", "juvenile"], columns=["adult", "juvenile"])
    for changes in (
        {"survival": np.array([[0, 0], [0.5, 0.85]]), "initial": np.int64(9)},
        {"survival": backwards, "fecundity": pd.Series({"adult": 0.3, "juvenile": 0})},
    ):
        assert rewild.run(parrot(**changes)).result == plain
    actions = pd.DataFrame({"kind": "release", "name": ["a", 'é🦜"\\'], "number": [2, 3], "last_year": [4, None]})
    done = rewild.run(parrot(action=actions), quiet=True).result["species"]["parrot"]["actions"]
    assert [(it["name"], it["mean_animals"]) for it in done] == [("a", 8), ('é🦜"\\', 90)]


def test_an_override_of_none_takes_a_key_out():
    freed = rewild.run(parrot(quasi_extinction_threshold=5), {"species.parrot.quasi_extinction_threshold": None})
    assert freed.result == rewild.run(parrot()).result != rewild.run(parrot(quasi_extinction_threshold=5)).result


def test_a_refusal_carries_its_key_and_line_in_the_commands_words(tmp_path):
    path = rewild.write_example("pigeon", tmp_path)
    path.write_text(text := path.read_text().replace("initial", "intial"))
    with pytest.raises(rewild.InputError) as refusal:
        rewild.run(path)
    error = pickle.loads(pickle.dumps(refusal.value))
    assert (error.key, error.line) == ("species.pigeon.intial", text[: text.index("intial")].count("\n") + 1)
    assert command("run", path).stderr == f"error: {error}\n"

    for survival in ([0.5, float("nan")], [0.5, object()]):
        with pytest.raises(rewild.InputError) as refusal:
            rewild.run(parrot(survival=survival))
        assert (refusal.value.key[-12:], refusal.value.line) == (".survival[1]", None)
    with pytest.raises(rewild.RunError):
        rewild.run(parrot(fecundity=[0, 1e6]))
    with pytest.warns(rewild.ModelWarning):
        rewild.run(parrot(initial=1e5))


def test_an_outcome_gives_tables_a_page_and_a_report(tmp_path):
    outcome = rewild.run(parrot() | {"title": '"><script>'}, out=tmp_path / "at-once")
    assert outcome.tables["by_year"]["mean"].tolist() == outcome.result["species"]["parrot"]["by_year"]["mean"]
    assert repr(outcome).startswith(outcome.headline)
    page = outcome._repr_html_()
    assert "&lt;svg" in page and page.count("<") == 2
    outcome.write_report(tmp_path / "later")
    assert (tmp_path / "later/report.html").read_bytes() == (tmp_path / "at-once/report.html").read_bytes()
    assert pickle.loads(pickle.dumps(outcome)).result == outcome.result


def test_other_threads_run_meanwhile_and_ctrl_c_stops_a_run(tmp_path):
    # A job in the background starts with Ctrl-C ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # Only another thread can send this interrupt, so it also shows that the lock is released.
    threading.Thread(target=lambda: (time.sleep(0.5), _thread.interrupt_main())).start()
    with pytest.raises(KeyboardInterrupt):
        rewild.run(rewild.write_example("ferret", tmp_path), replicates=1_000_000)


@needs_r
def test_the_command_python_and_r_give_the_same_numbers(tmp_path):
    path = rewild.write_example("ferret", tmp_path)
    printed = command("run", path, "--json", "--set", "simulation.years=30", "--seed", 7, "--replicates", 40).stdout
    assert rewild.run(path, {"simulation.years": 30}, seed=7, replicates=40, quiet=True).to_json() == printed
    code = """
        outcome <- rewild::run(commandArgs(TRUE), list(simulation.years = 30), seed = 7, replicates = 40, quiet = TRUE)
        cat(sprintf("%a", unlist(outcome$result$species$ferret$by_year)))
    """
    in_r = subprocess.check_output(["Rscript", "-e", code, path], text=True).split()
    assert list(map(float.fromhex, in_r)) == sum(
        json.loads(printed)["result"]["species"]["ferret"]["by_year"].values(), []
    )


def code_of(page, language):
    return "\n".join(re.findall(f"```{language}\n(.*?)```", (PROJECT / "docs" / page).read_text(), re.DOTALL))


@pytest.mark.parametrize("page", ["python.md", "clusters.md"])
def test_the_manuals_python_runs(page, tmp_path):
    (tmp_path / "page.py").write_text(code_of(page, "python"))
    subprocess.run([sys.executable, "page.py"], cwd=tmp_path, check=True)
    assert list(tmp_path.glob("*/report.html"))


@needs_r
def test_the_manuals_r_runs(tmp_path):
    (tmp_path / "page.R").write_text(code_of("r.md", "r"))
    subprocess.run(["Rscript", "page.R"], cwd=tmp_path, check=True)
    assert list(tmp_path.glob("*/report.html"))


def test_the_promised_names_are_all_there():
    assert set(rewild.__all__) == {
        "InputError",
        "ModelWarning",
        "Outcome",
        "Problem",
        "RunError",
        "__version__",
        "run",
        "write_example",
    }
    assert list(inspect.signature(rewild.run).parameters) == [
        "scenario",
        "overrides",
        "seed",
        "replicates",
        "threads",
        "out",
        "quiet",
        "client",
    ]
    assert list(inspect.signature(rewild.write_example).parameters) == ["name", "folder"]
    assert {name for name in dir(rewild.run(parrot())) if name[0] != "_"} == {
        "model",
        "headline",
        "result",
        "warnings",
        "tables",
        "to_json",
        "write_report",
    }
    assert list(inspect.signature(rewild.Problem).parameters) == ["file", "line", "key", "message", "suggestion"]
    assert f"Version: {rewild.__version__}\n" in (PROJECT / "bindings/r/DESCRIPTION").read_text()
    assert f'version = "{rewild.__version__}"' in (PROJECT / "bindings/python/Cargo.toml").read_text()
