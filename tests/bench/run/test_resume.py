"""After an interruption the same command resumes, and gives the rows of an unbroken run."""

import os
import shlex
import shutil
import signal
import subprocess
import time

import psutil
import pytest

pytestmark = pytest.mark.slow

PAUSE = """
calls = pathlib.Path(__file__).parents[1] / "calls.txt"
while calls.with_name("pause").exists() and len(calls.read_text().split()) == 8:
    time.sleep(0.05)
"""


def paused_run(bench):
    """A run of 12 trials in shards of 5, waiting within its eighth trial."""
    bench.method("peak", PAUSE)
    bench.study(shard_size=5)
    (bench.folder / "pause").touch()
    command = bench.command("--cores", "1")
    run = subprocess.Popen(
        command,
        cwd=bench.folder,
        start_new_session=True,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores Ctrl-C
    )
    calls = bench.folder / "calls.txt"
    while not calls.exists() or len(calls.read_text().split()) < 8:
        assert run.poll() is None
        time.sleep(0.05)
    return run


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGINT], ids=["SIGKILL", "Ctrl-C"])
def test_an_interruption_repeats_one_trial(bench, blow):
    run = paused_run(bench)
    family = psutil.Process(run.pid).children(recursive=True)
    os.killpg(run.pid, blow)
    assert run.wait(120) != 0
    (bench.folder / "pause").unlink()
    for process in family:  # none outlives the run
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.05)
    bench.run("--cores", "1")
    assert bench.calls() == {"peak": 13}
    bench.assert_same(bench.rows(), bench.compute("unbroken"))


def test_a_second_run_in_the_same_folder_is_refused(bench):
    first = paused_run(bench)
    commands = bench.command(), bench.command("--delete-all-output")
    others = [
        subprocess.run(command, cwd=bench.folder, capture_output=True, text=True) for command in commands
    ]
    (bench.folder / "pause").unlink()
    assert first.wait(120) == 0
    assert all(other.returncode != 0 and "another run is writing" in other.stderr for other in others)
    assert bench.calls() == {"peak": 12}


def test_a_truncated_shard_is_computed_again(bench):
    bench.study(shard_size=5)
    whole = bench.compute()
    shard = next(iter(bench.last.shards.values())).path
    shard.write_bytes(shard.read_bytes()[:-100])
    bench.calls()
    assert f"{shard.name} is damaged" in bench.run("--dry-run") and not list(bench.output.rglob("*.damaged"))
    assert f"{shard.name} is damaged" in bench.run() and len(list(bench.output.rglob("*.damaged"))) == 1
    assert bench.calls() == {"peak": 5}
    bench.assert_same(bench.rows(), whole)


FILL = """
here = pathlib.Path(__file__).parents[1]
if len((here / "calls.txt").read_text().split()) == 8:
    os.system("cat /dev/zero > disk/filler")
"""


def test_a_full_disk_loses_nothing(bench):
    """The results and Snakemake's own files are on a small file system, which the eighth trial fills."""
    (bench.folder / "disk").mkdir()
    private = ["unshare", "--map-root-user", "--mount", "sh", "-ec"]
    mount = "mount -t tmpfs -o size=2m tmpfs disk"
    if not shutil.which("unshare") or subprocess.run([*private, mount], cwd=bench.folder).returncode:
        pytest.skip("a private file system cannot be mounted here")
    bench.method("peak", FILL)
    bench.study(shard_size=5)
    run = shlex.join(bench.command("--cores", "1"))
    script = f"""
        {mount}; mkdir disk/results disk/state; ln -s disk/results results; ln -s disk/state .snakemake
        if {run} 2>first.log; then exit 9; fi
        rm disk/filler
        {run}
        rm results; cp -r disk/results results
    """
    done = subprocess.run([*private, script], cwd=bench.folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "No space left on device" in (bench.folder / "first.log").read_text()
    assert bench.calls()["peak"] <= 13
    bench.assert_same(bench.rows(), bench.compute("unbroken"))


def test_the_jobs_end_when_only_snakemake_is_killed(bench):
    run = paused_run(bench)
    family = psutil.Process(run.pid).children(recursive=True)
    run.kill()
    run.wait()
    alive = psutil.wait_procs(family, timeout=10)[1]
    (bench.folder / "pause").unlink()
    assert all(process.status() == psutil.STATUS_ZOMBIE for process in alive)
    bench.run("--cores", "1")
    assert bench.calls() == {"peak": 13}
