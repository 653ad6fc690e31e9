"""`prove` and `verify` accept moved code and rounding, and refuse every change of behaviour."""

from dataclasses import replace

import numpy as np
import pytest

import linespec
from linespec.bench.rows import equal, files, fingerprints, published
from linespec.bench.rows.proof import digests, prove, replay
from linespec.bench.rows.publish import publish
from linespec.bench.study import config
from linespec.cli import main
from linespec.paths import PACKAGE
from linespec.plugins import discovery

NOISY = {"noisy": {"kind": "rsnr", "N": 16, "K": 1, "M": 12, "snr_db": [10, 20, 30]}}
# Like the built-in scenarios, it names its problem before it scales the noise.
SCENARIO = """
    import numpy as np
    from linespec import Problem

    def draw(rng, *, N: int, snr_db: float):
        signal = np.exp(-1j * rng.uniform(0, 6) * np.arange(N))
        noise = 10 ** (-snr_db / 20) * rng.normal(size=N)
        {edit}
        return Problem(signal=signal, indices=np.arange(N), values=signal + noise, order=1)
"""


def store(bench, **keys):
    bench.study(**{"stored": "kept", "experiments": NOISY} | keys)
    bench.compute("first")
    publish(config.load(bench.path), bench.folder / "first" / "study")
    bench.calls()


def verdicts(bench):
    return {finding.name: finding.agrees for finding in prove.prove([config.load(bench.path)])}


def test_only_the_same_behaviour_is_proved_equal(bench, stored_in):
    bench.method("other")
    store(bench, methods=["peak", "other"])
    bench.method("peak", "gain = gain * 1")
    bench.method("other", "gain *= 0.99")
    assert verdicts(bench) == {"lines": True, "peak": True, "other": False}
    assert verdicts(bench) == {"lines": True, "other": False}
    bench.calls()
    bench.compute()
    assert bench.calls() == {"other": 6}


def test_a_change_to_the_frequencies_alone_is_found(bench, stored_in, capsys):
    store(bench)
    path = bench.folder / "mine" / "peak.py"
    shifted = "    found = peak(*given)\n    return dataclasses.replace(found, omegas=found.omegas + 1)\n"
    wrapper = f"import dataclasses\ndef estimate(*given):\n{shifted}"
    path.write_text(path.read_text().replace("def estimate", "def peak") + wrapper)
    assert main(["prove", str(bench.path)]) == 1
    assert "frequency_error" in capsys.readouterr().out


def test_a_change_to_few_trials_of_one_experiment_is_found(bench, stored_in):
    experiments = {f"e{M}": {"kind": "rsnr", "N": 32, "K": 1, "M": M, "snr_db": 20} for M in range(5, 31)}
    experiments["e9"]["trials"] = 50
    store(bench, experiments=experiments, trials=1)
    bench.method("peak", "gain *= 0.5 if len(values) == 9 and indices.sum() % 8 == 0 else 1")
    assert verdicts(bench)["peak"] is False


def test_each_edit_gets_another_sample(bench, stored_in, monkeypatch):
    store(bench, trials=20)
    samples, real = [], replay.replay

    def noting(*arguments):
        replays = real(*arguments)
        samples.append([(done.stored["snr_db"], done.trial.number) for done in replays])
        return replays

    monkeypatch.setattr(replay, "replay", noting)
    for edit in ("gain += 0", "gain -= 0"):
        bench.method("peak", edit)
        assert verdicts(bench)["peak"]
    assert len(samples[0]) == 40 and set(samples[0]) != set(samples[1])


@pytest.mark.parametrize("edit", ["noise *= 2", "noise *= 1 + 1e-4 * (noise[0] > 0.1)"])
def test_other_samples_veto_a_scenario_for_good(bench, stored_in, monkeypatch, edit):
    def name_before_scaling(problem, arguments):
        return f"{problem.signal[1]:.6f}{arguments}"

    monkeypatch.setattr("linespec.plugins.scenario._instance", name_before_scaling)
    bench.plugin("scenario", "tone", SCENARIO.format(edit=""))
    store(bench, trials=10, experiments={"tone": {"scenario": "tone", "N": 16, "snr_db": [10.0, np.inf]}})
    bench.plugin("scenario", "tone", SCENARIO.format(edit=edit))
    assert [main(["prove", str(bench.path)]) for _ in range(2)] == [1, 1]
    assert not equal.FILE.exists() and main(["verify", str(bench.path)]) == 1

    bench.plugin("scenario", "tone", SCENARIO.format(edit="noise *= 1"))
    assert main(["prove", str(bench.path)]) == 0 and not bench.plan("elsewhere").shards


def test_a_digest_ignores_rounding_and_nothing_else():
    rng = np.random.default_rng(0)
    for trial in range(30):
        problem = linespec.draw("lines", seed=1, trial=trial, N=127, K=3, M=25, snr_db=100.0)
        rounded = replace(problem, values=problem.values * (1 + 1e-15 * rng.normal(size=25)))
        noise = problem.values - problem.signal[problem.indices]
        others = [
            replace(problem, values=problem.values + noise),
            replace(problem, values=problem.values * 1.00001),
            replace(problem, values=problem.values[::-1]),
            replace(problem, noise_variance=2 * problem.noise_variance),
            replace(problem, order=4),
        ]
        distances = [
            abs(digests.summed(p, trial) - digests.summed(problem, trial)) for p in (rounded, *others)
        ]
        assert distances[0] < digests.TOLERANCE / 1000 and min(distances[1:]) > digests.TOLERANCE


def test_verify_finds_altered_rows(bench, stored_in, capsys):
    store(bench)
    assert main(["verify", str(bench.path)]) == 0
    assert "6 of 6 replays agree" in capsys.readouterr().out
    [part] = published.parts(config.load(bench.path))
    rows = files.read([part])
    files.write(part, files.from_frame(rows.assign(rsnr_db=rows["rsnr_db"] + 20)))
    assert main(["verify", str(bench.path), "--methods", "peak"]) == 1
    assert "differs in rsnr_db" in capsys.readouterr().out


def test_rounding_on_another_processor_is_excused(bench, stored_in):
    chaotic = "gain += 1e-3 * np.sin(1e15 * (abs(values) ** 2).sum() + {processor})"
    bench.method("peak", chaotic.format(processor=0))
    store(bench)
    bench.method("peak", chaotic.format(processor=1))
    [_, finding] = prove.prove([config.load(bench.path)])
    assert finding.agrees and "sensitive to rounding" in finding.evidence

    bench.method("peak", chaotic.format(processor=1) + " - 0.5")
    assert verdicts(bench)["peak"] is False


def test_a_refuted_fingerprint_leaves_its_group(bench, stored_in):
    bench.method("other")
    store(bench)
    stored = bench.last.plan.contenders["peak"].fingerprint
    equal.add("method", "peak", {}, "older", stored, 1)
    equal.remove("method", "peak", "older")
    assert equal.marks("method", "peak", stored) == {stored}


def test_a_metric_is_proved_equal_only_if_its_values_are(bench, stored_in):
    text = "def score(problem, estimate): return abs(estimate.signal).max()"
    bench.plugin("metric", "size", text)
    store(bench, metrics=["size"])
    for edit, proved in ((" * 2", False), (" * 1", True)):
        bench.plugin("metric", "size", text + edit)
        assert verdicts(bench)["size"] is proved
    assert not bench.plan("elsewhere").shards


def test_a_fingerprint_covers_numerical_code_and_no_framework(monkeypatch):
    method = discovery.describe("pgd")
    covered = {
        file.relative_to(PACKAGE).parts[0]
        for file in fingerprints.files(method, {})
        if PACKAGE in file.parents
    }
    assert {"numerics", "lines.py"} <= covered <= {"numerics", "lines.py", "refine.py"}
    before = fingerprints.of(method)
    monkeypatch.setitem(fingerprints.CONTRACT_VERSIONS, "method", -1)
    assert fingerprints.of(method) != before


def test_declarations_are_no_part_of_a_fingerprint(bench):
    before = bench.plan().plan.contenders["peak"].fingerprint
    path = bench.folder / "mine" / "peak.py"
    path.write_text(path.read_text() + "SEARCH = {'gain': (0.1, 2)}\nREQUIRES = ['numpy']\n")
    assert bench.plan().plan.contenders["peak"].fingerprint == before


def test_times_of_older_code_give_way_to_a_sample_of_todays(bench, stored_in):
    bench.method("other")
    store(bench, methods=["peak", "other"])
    bench.method("peak", "gain += 0")
    assert main(["prove", str(bench.path)]) == 0
    bench.calls()
    for timed in ({"peak": 3}, {}):
        assert main(["publish", str(bench.path), "--times"]) == 0 and bench.calls() == timed
    for rows in (bench.compute(), published.rows_of(config.load(bench.path))):
        assert rows.groupby("method")["seconds"].count().to_dict() == {"peak": 3, "other": 6}
    assert linespec.read_rows(stored_in / "kept")["seconds"].count() == 12
