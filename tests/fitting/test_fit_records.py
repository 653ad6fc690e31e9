"""`linespec fit` on real measurements."""

from importlib.resources import files

import numpy as np
import pandas as pd
import pytest

MRS = files("linespec.bench.scenarios") / "records" / "mrs.csv"


def nearest(result, frequency):
    return min(result["lines"], key=lambda line: abs(line["frequency"] - frequency))


@pytest.mark.parametrize("listed", [False, True])
def test_nmr_lines_from_a_quarter_of_the_samples(fit, shared_data, tmp_path, listed):
    arguments = [shared_data / "nmr_nus_hsqc.csv"]
    if listed:  # as acquired: the samples in the order of the spectrometer's list
        places = shared_data / "as_saved" / "nuslist"
        table = pd.read_csv(arguments[0], index_col="index").loc[np.loadtxt(places, int)]
        table.to_csv(tmp_path / "fid.csv", index=False)
        arguments = [tmp_path / "fid.csv", "--indices", places]
    result = fit(*arguments, "--rate", 24875.62)
    assert (result["frequency_unit"], result["samples"]) == ("Hz", 64)
    for hertz in (-7886.4, -7195.1, -6833.9, -6476.4, -6387.3):
        assert nearest(result, hertz)["frequency"] == pytest.approx(hertz, abs=20)


def test_tides_from_rounded_days(fit, shared_data):
    result = fit(shared_data / "as_saved" / "HNL2010.asc")
    tides = pd.read_csv(shared_data / "tide_honolulu_2010.expected.csv", index_col="name")
    for hourly, millimetres in tides.loc[["M2", "K1", "O1", "S2", "P1", "N2"]].to_numpy():
        line = nearest(result, 24 * hourly)
        assert line["frequency"] / 24 == pytest.approx(hourly, abs=1e-5)
        midyear = line["amplitude"] * np.exp(-line["damping"] * 365 / 2)
        assert midyear == pytest.approx(millimetres, rel=0.1)
    assert len(result["lines"]) < 25
    assert result["lines"][0] == nearest(result, 24 * tides.cycles_per_hour["M2"])


@pytest.mark.parametrize("options", [(), ("--order", 2)])
def test_the_seasons_of_carbon_dioxide(fit, shared_data, options):
    result = fit(shared_data / "as_saved" / "co2.csv", *options)
    year = 365.2425 * 86400
    for cycles, ppm in ((1, 2.8), (2, 0.8)):
        line = nearest(result, cycles / year)
        assert line["frequency"] * year == pytest.approx(cycles, rel=0.005)
        assert line["amplitude"] == pytest.approx(ppm, rel=0.1)
    assert result["trend"]["slope"] * year == pytest.approx(1.3, abs=0.1)


def test_damped_spectroscopy(fit):
    result = fit(MRS, "--damped", "--order", 20)
    assert len(result["lines"]) == 20
    assert result["relative_residual"] <= 0.0495


def test_damped_spectroscopy_with_half_hidden(fit, tmp_path):
    table = pd.read_csv(MRS, index_col="index")
    hidden = np.random.default_rng(0).permutation(len(table))[: len(table) // 2]
    table.drop(hidden).reindex(table.index).to_csv(tmp_path / "half.csv")
    fit(tmp_path / "half.csv", "--damped", "--order", 20, "--output", tmp_path / "whole.csv")
    truth, filled = table.loc[hidden], pd.read_csv(tmp_path / "whole.csv").loc[hidden, ["real", "imag"]]
    assert np.linalg.norm(filled - truth) <= 0.08 * np.linalg.norm(truth)


def test_a_radar_chirp_beside_scalars(fit, shared_data):
    strongest = [line["frequency"] for line in fit(shared_data / "as_saved" / "target30.mat")["lines"][:2]]
    assert strongest == pytest.approx([-0.015, -0.12], abs=0.006)


@pytest.mark.parametrize(
    ("name", "samples", "length", "unit"),
    [
        ("noaa_iso_value_error_excerpt.csv", 198, 403, "Hz"),
        ("nuslist", 64, 64, "cycles/sample"),
        ("openradar_chirp.txt", 128, 128, "cycles/sample"),
    ],
)
def test_the_other_files_load_as_their_makers_saved_them(fit, shared_data, name, samples, length, unit):
    result = fit(shared_data / "as_saved" / name)
    assert (result["samples"], result["length"], result["frequency_unit"]) == (samples, length, unit)


def test_both_modes_of_a_cepheid_and_their_sum_and_difference(fit, shared_data):
    first, second = 0.7410152, 0.5433353
    lines = fit(shared_data / "as_saved" / "dmcep.csv")["lines"][:5]
    expected = [first, second, first + second, 2 * first, first - second]
    assert [line["frequency"] for line in lines] == pytest.approx(expected, abs=3e-4)


@pytest.mark.parametrize("hours", [720, 1440])
def test_a_month_or_two_of_sea_level_keeps_its_constituents(fit, shared_data, hours):
    result = fit(shared_data / "tide_honolulu_2010.csv", "--end", hours - 1)
    tides = pd.read_csv(shared_data / "tide_honolulu_2010.expected.csv", index_col="name")
    for hourly in tides.cycles_per_hour[["K1", "M2", "O1", "S2", "N2"]]:
        assert nearest(result, hourly)["frequency"] == pytest.approx(hourly, abs=0.6 / hours)
