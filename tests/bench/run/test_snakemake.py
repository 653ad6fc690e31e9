"""Snakemake's own habits: --configfile, --forceall, --report, and how it reads --config."""

import subprocess
import sys
from types import SimpleNamespace

import pytest

import linespec
from linespec.bench.run import invocation, steps
from linespec.cli.run import snakemake_arguments


@pytest.mark.slow
def test_a_configfile_a_dated_folder_forceall_and_a_report(bench):
    bench.study(
        K=[1],
        M=[8],
        experiments={"e": {"kind": "holdout", "record": "mrs", "last": 32, "K": 1, "hidden": 0.5}},
    )

    def run(*flags):
        given = ["--configfile", "study.yaml", "--config", "results=2026_12_22"]
        done = subprocess.run(
            [sys.executable, "-m", "linespec", "run", *flags, *given],
            cwd=bench.folder,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return bench.calls()

    bench.compute("2026_12_22")
    bench.calls()
    assert run("--forceall") == {"peak": 2}
    assert (bench.folder / "2026_12_22" / "study" / "report.html").is_file()
    assert run("--report", "snakemake.html") == {}
    assert "holdout.png" in (bench.folder / "snakemake.html").read_text()


def settings(*words, files=(), **config):
    return SimpleNamespace(configfiles=files, config=config, config_args=words)


def test_names_are_read_as_typed():
    given = settings("study=007", "methods=1e3", "trials=5", study=7, methods=1000.0, trials=5)
    assert invocation._config(given) == {"study": "007", "methods": "1e3", "trials": 5}
    assert invocation._config(settings("methods=[a,b]", methods=["a", "b"])) == {"methods": ["a", "b"]}


def test_a_configfile_may_hold_the_overrides_but_not_a_second_study(bench):
    (overrides := bench.folder / "overrides.yaml").write_text("study: smoke\ntrials: 1")
    assert invocation._config(settings("trials=3", files=[overrides], trials=3)) == {
        "study": "smoke",
        "trials": 3,
    }
    with pytest.raises(ValueError, match=r"study.yaml is a study, and so is another argument"):
        invocation._config(settings(files=[overrides, bench.path]))


def test_a_retry_keeps_the_log_of_the_failed_attempt(tmp_path, monkeypatch):
    log = tmp_path / "shard.log"
    for attempt in ("first", "second"):
        log.unlink(missing_ok=True)  # as Snakemake does
        monkeypatch.setattr(steps, "_end_with", lambda pid: None)
        monkeypatch.setitem(steps.STEPS, "shard", lambda key, **_: {}[key])
        with pytest.raises(KeyError):
            config = {"snakemake_pid": 0}
            steps.execute(
                SimpleNamespace(rule="shard", log=[log], params=[attempt], threads=1, config=config)
            )
    assert "KeyError: 'first'" in log.read_text() and "KeyError: 'second'" in log.read_text()


def test_a_job_asks_for_more_memory_than_its_worker_may_take(bench):
    bench.study(limits={"memory_mb": 9000})
    assert bench.plan().memory_mb >= 9000 + 1000


def as_snakemake_reads(command):
    from snakemake.cli import parse_args

    return parse_args(snakemake_arguments(command.split()))[1]


@pytest.mark.parametrize("folder", ["default", "profiles/default", "mine"])
def test_the_workflows_settings_survive_the_users_own_profiles(tmp_path, monkeypatch, folder):
    monkeypatch.chdir(tmp_path)
    (tmp_path / folder).mkdir(parents=True)
    if folder != "default":
        (tmp_path / folder / "config.yaml").write_text("retries: 4")
    flags = as_snakemake_reads("--workflow-profile mine" if folder == "mine" else "rows")
    assert flags.nolock and flags.rerun_incomplete
    assert flags.retries == (0 if folder == "default" else 4)


@pytest.mark.parametrize("words", [["--profile", "slurm"], ["--profile=slurm"]])
def test_the_slurm_profile_is_the_packaged_one(words):
    arguments = snakemake_arguments(words)
    assert arguments[arguments.index("--profile") + 1].endswith("workflow/profiles/slurm")
    assert "--cores" not in arguments


def test_no_repeated_config_is_dropped():
    command = "rows --config study=s.yaml -n --config=trials=3 -C methods=a"
    flags = as_snakemake_reads(command)
    assert flags.config == ["study=s.yaml", "trials=3", "methods=a"]
    assert list(flags.targets) == ["rows"] and flags.dryrun
    with pytest.raises(ValueError, match=r"give it once: --config study=s.yaml trials=3 methods=a"):
        invocation._refuse_repeated_flags(command.split())


def test_on_one_machine_a_job_computes_several_shards_in_one_worker(bench):
    bench.method(
        "peak",
        "return Estimate(np.ones(length), [], [], objective=os.getpid())",
        "from linespec import Estimate",
    )
    bench.study(shard_size=2)
    run = bench.plan()

    def sizes(**flags):
        return sorted(map(len, run.batches(invocation.Invocation(**flags)).values()))

    assert sizes(local_cores=2) == [3, 3] and sizes(local_cores=16) == sizes(local_cores=0) == [1] * 6
    steps.shard(next(iter(run.batches(invocation.Invocation(local_cores=2)).values())), log=None)
    assert sizes(local_cores=1) == [1, 1, 1, 3] and sizes(local_cores=1, forced=True) == [6]
    assert linespec.read_rows(run.results / "shards")["objective"].nunique() == 1


def test_a_search_over_options_shares_a_job_and_each_setting_keeps_its_own_rows(bench):
    noisy = {"kind": "rsnr", "N": 32, "K": 2, "M": 20, "snr_db": 30}
    sweeps = [
        {"name": "omp", "sweep": {"oversampling": [1, 2, 8]}},
        {"name": "peak", "sweep": {"gain": [1.0, 2.0]}},
    ]
    bench.study(methods=sweeps, experiments={"noisy": noisy})
    apart = bench.compute("apart").set_index(["method", "trial"])["rsnr_db"]

    run = bench.plan()
    batches = run.batches(invocation.Invocation(local_cores=1))
    assert sorted(map(len, batches.values())) == [2, 3]
    for batch in batches.values():
        steps.shard(batch, log=None)
    together = linespec.read_rows(run.results / "shards").set_index(["method", "trial"])["rsnr_db"]
    assert together.to_dict() == apart.to_dict() and apart.nunique() == len(apart)
