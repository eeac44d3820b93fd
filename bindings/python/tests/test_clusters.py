"""Studies on a real Dask scheduler with worker processes, and on a real Slurm: run those under `.ci/with-slurm`."""

import os
import re
import shutil
import signal
import subprocess
import time
import tomllib
from concurrent.futures import ThreadPoolExecutor

import distributed
import pytest
from conftest import COMMAND, PROJECT, command

import rewild

needs_slurm = pytest.mark.skipif("SLURM_CONF" not in os.environ, reason="needs .ci/with-slurm")


@pytest.fixture
def client():
    cluster = distributed.LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, distributed.Client(cluster) as client:
        yield client


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def lines_in(journal):
    return journal.read_bytes().count(b"\n") if journal.exists() else 0


def test_dask_needs_no_shared_disk_and_outlives_a_worker(study, client, tmp_path):
    path, expected = study
    journal, workers = tmp_path / "out" / "shard-1-of-1.journal", client.run(os.getpid)
    with ThreadPoolExecutor() as pool:
        running = pool.submit(rewild.run, path, out=tmp_path / "out", client=client, quiet=True)
        wait_for(lambda: lines_in(journal) > 10 or running.done())
        # The worker that takes its place cannot find the files anywhere but in its tasks.
        for folder in (path.parent, tmp_path / "data"):
            shutil.rmtree(folder)
        for worker in workers.values():
            os.kill(worker, signal.SIGKILL)
        assert lines_in(journal) < 100
        assert running.result().result["complete"]
    assert (tmp_path / "out" / "runs.csv").read_bytes() == expected
    assert lines_in(journal) == 121
    assert any(client.run(lambda: len(rewild._dask._opened)).values())


def test_dask_takes_a_dict_and_a_ramas_model_with_side_files(client, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(PROJECT / "tests" / "fixtures", tmp_path / "models"))
    keys = tomllib.loads("""
        format = 1
        model = "study"
        scenario = "toad.mp"
        simulation = { repeats = 5, replicates = 20 }
    """)
    (species,) = rewild.run("toad.mp", quiet=True).result["species"]
    keys["response"] = [{"name": "end", "field": f"species.{species}.mean_final_abundance"}]
    assert rewild.run(keys, client=client, quiet=True).result == rewild.run(keys, quiet=True).result
    with pytest.raises(rewild.InputError, match="only a study"):
        rewild.run("toad.mp", client=client)


def test_a_dask_worker_with_another_version_is_refused(study, client):
    one = list(client.nthreads())[:1]
    client.run(lambda: setattr(rewild, "__version__", "9.9.9"), workers=one)
    with pytest.raises(rewild.RunError, match=f"{one[0]} has rewild 9.9.9"):
        rewild.run(study[0], client=client)
    assert not study[0].with_suffix("").exists()


def queue():
    return subprocess.check_output(["squeue", "--noheader"], text=True)


@needs_slurm
def test_slurm_outlives_a_killed_shard_and_keeps_names_as_text(study):
    path, expected = study
    folder = path.with_suffix("")
    submitted = command(
        "slurm", path, "--shards", 3, "--submit", "--sbatch=--time=5", "--set", "title=`touch y` 'a'", check=True
    )
    wait_for(lambda: lines_in(folder / "shard-1-of-3.journal") > 2)
    subprocess.run(
        ["scancel", "--signal=KILL", "--full", re.findall(r"job (\d+)", submitted.stdout)[0] + "_1"], check=True
    )
    wait_for(lambda: not queue())
    assert lines_in(folder / "shard-1-of-3.journal") < 41 == lines_in(folder / "shard-2-of-3.journal")
    assert (folder / "runs.csv").read_bytes() == expected
    assert "`touch y` 'a'" in (folder / "report.html").read_text()
    assert "120 runs" in (folder / "slurm" / "merge.log").read_text()
    assert not [*path.parent.parent.rglob("[xy]")]


@needs_slurm
def test_the_manuals_slurm_commands_run(tmp_path):
    (script,) = re.findall("```sh\n(.*?)```", (PROJECT / "docs/clusters.md").read_text(), re.DOTALL)
    environment = os.environ | {"PATH": f"{COMMAND.parent}:{os.environ['PATH']}"}
    subprocess.run(["sh", "-ec", script], cwd=tmp_path, env=environment, check=True)
    wait_for(lambda: not queue())
    assert list(tmp_path.glob("*/report.html"))


def test_a_slurm_node_with_another_version_is_refused(study):
    command("slurm", study[0], check=True)
    script = study[0].with_suffix("") / "slurm" / "merge.sh"
    script.write_text(script.read_text().replace(rewild.__version__, "9.9.9"))
    ended = subprocess.run(["sh", script], capture_output=True, text=True)
    assert (ended.returncode, ended.stderr) == (2, "This node does not have rewild 9.9.9.\n")
