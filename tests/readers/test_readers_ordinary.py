"""Light curves as people save them, LabVIEW's files, unusual sound, logical masks and suspect values."""

import io
import struct

import numpy as np
import pytest
import soundfile
from scipy.io import savemat

RNG = np.random.default_rng(0)
DAYS = np.sort(RNG.uniform(0, 90, 40)).round(5) + 59000
MAGS, ERRORS = (14 + 0.3 * np.sin(DAYS)).round(3), RNG.uniform(0.01, 0.03, 40).round(3)
Y = np.cos(np.arange(40) / 3).round(4)

LIGHT_CURVES = {
    "no header": ("", "{t} {m} {e}"),
    "a title": ("Star 12,,\nmjd,mag,mag_err", "{t},{m},{e}"),
    "a title of two cells": ("Object,RR Lyr,\nJD,Magnitude,Uncertainty", "{t},{m},{e}"),
    "a commented header": ("# RR Lyr, V band\n# HJD mag err", "  {t}  {m} {e}"),
    "a shifted day": ("HJD-2400000\tV\te_V", "{t}\t{m}\t{e}"),
    "a time scale": ("BJD_TDB,flux,flux_err,airmass", "{t},{m},{e},1.{n}"),
    "a row of units": ("time,mag,magerr\nd,mag,mag", "{t},{m},{e}"),
    "a survey": ("oid,mjd,mag,magerr,catflags,filtercode,ra", "7001,{t},{m},{e},0,zr,12.{n}"),
    "two fluxes": (
        "TIME,SAP_FLUX,SAP_FLUX_ERR,PDCSAP_FLUX,PDCSAP_FLUX_ERR,QUALITY",
        "{t},9.{n},0.5,{m},{e},0",
    ),
    "ECSV": ("# %ECSV 1.0\n# ---\n# datatype:\n# - {name: time}\ntime mag mag_err", "{t} {m} {e}"),
    "IPAC": ("\\fixlen = T\n|  mjd  |  mag | magerr|\n| double| float|  float|", " {t}  {m}  {e}"),
    "Markdown": ("| mjd | mag | magerr |\n|---|---|---|", "| {t} | {m} | {e} |"),
}


def light_curve(header, form, days=DAYS):
    rows = zip(days, MAGS, ERRORS, strict=True)
    return "\n".join(
        [header, *(form.format(t=t, m=m, e=e, n=n * 7 % 10) for n, (t, m, e) in enumerate(rows))]
    )


@pytest.mark.parametrize("form", LIGHT_CURVES)
def test_a_light_curve_keeps_its_times_values_and_errors(load, form):
    record = load(light_curve(*LIGHT_CURVES[form]), uneven=True)
    assert (record.values.tolist(), record.errors.tolist()) == (MAGS.tolist(), ERRORS.tolist())
    assert record.axis.positions(record.indices) == pytest.approx(DAYS, abs=1e-6)


def test_measurements_that_share_an_uneven_time_all_count(load):
    days = DAYS.copy()
    days[[6, 7, 21]] = days[[5, 5, 20]]
    record = load(light_curve("mjd,mag,magerr", "{t},{m},{e}", days), uneven=True)
    assert record.values.tolist() == MAGS.tolist()
    assert [float(record.axis.label(place)) for place in record.indices.tolist()] == days.tolist()


def test_a_column_of_filters_gets_a_note(load):
    rows = (f"{t},{m + n % 2:.3f},{'gr'[n % 2]}" for n, (t, m) in enumerate(zip(DAYS, MAGS, strict=True)))
    assert (
        "'camera' mixes several series (g, r)"
        in load("\n".join(["t,mag,camera", *rows]), uneven=True).notes[0]
    )


@pytest.mark.parametrize(("separator", "mark"), [("\t", "."), ("\t", ","), (",", ".")])
@pytest.mark.parametrize("has_times", [False, True])
def test_labview_in_two_segments(load, separator, mark, has_times):
    settings = ["", "Channels|1|", "X_Dimension|Time|", "Delta_X|0.004000|", "***End_of_Header***||"]
    settings.append("X_Value|Voltage|Comment")
    rows = [f"{f'{n * 0.004:.6f}' * has_times}|{y:.6f}" for n, y in enumerate(Y)]
    lines = ["LabVIEW Measurement|", "Writer_Version|2", "***End_of_Header***|"]
    lines += [*settings, rows[0] + "|first run", *rows[1:20], *settings, *rows[20:]]
    record = load("\r\n".join(lines).replace(".", mark).replace("|", separator))
    assert (record.values.tolist(), record.name) == (Y.tolist(), "Voltage")
    assert (record.axis.step, record.axis.unit) == (pytest.approx(0.004), "s")


def sound(subtype):
    soundfile.write(file := io.BytesIO(), Y / 2, 8000, subtype, format="WAV")
    return file.getvalue()


@pytest.mark.parametrize("subtype", ["ULAW", "ALAW", "PCM_24", "DOUBLE"])
@pytest.mark.parametrize("sized", [True, False])
def test_sound_in_any_encoding_even_if_its_size_was_never_written(load, subtype, sized):
    data = bytearray(sound(subtype))
    if not sized:
        struct.pack_into("<I", data, 4, 0)
        struct.pack_into("<I", data, data.index(b"data") + 4, 0)
    record = load(bytes(data))
    assert record.values == pytest.approx(Y / 2, abs=0.016) and record.axis.step == 1 / 8000


KEPT = np.arange(40) % 5 != 2
MASKED = {
    "zeros in the gaps": {"y": Y * KEPT, "m": KEPT},
    "zeros where it is true": {"y": Y * KEPT, "mask": ~KEPT},
    "by its name": {"y": Y, "mask": KEPT},
    "by a name for gaps": {"y": Y, "isMissing": ~KEPT},
    "only the measured values": {"y": Y[KEPT], "Omega": KEPT},
}


@pytest.mark.parametrize("form", MASKED)
@pytest.mark.parametrize("save", [savemat, lambda file, variables: np.savez(file, **variables)])
def test_a_logical_mask_marks_the_gaps(load, form, save):
    save(file := io.BytesIO(), MASKED[form])
    record = load(file.getvalue())
    assert (record.values.tolist(), record.indices.tolist()) == (
        Y[KEPT].tolist(),
        np.flatnonzero(KEPT).tolist(),
    )
    assert "were taken as gaps" in record.notes[0]


@pytest.mark.parametrize(
    ("values", "note"),
    [
        (np.clip(Y, -2, 0.6), "of them are exactly 0.6"),
        (np.where(KEPT, Y, -77.7777), "--missing=-77.7777"),
        (np.tile([0, 0.7, 1, 0.7, 0, -0.7, -1, -0.7], 20), None),
        (np.round(4 * np.cos(np.arange(900) / 7)), None),
    ],
)
def test_suspect_extremes_get_a_note_and_a_rounded_tone_none(load, values, note):
    notes = load("\n".join(f"{value:.4f}" for value in values)).notes
    assert notes == [] if note is None else note in notes[0]
