"""`linespec fit` on small synthetic files with known lines, on standard input, and after its own hints."""

import argparse
import gzip
import io
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from linespec import readers
from linespec.cli import fit
from linespec.fitting import api

CASES = Path(__file__).parent / "cases"


def test_a_real_oscilloscopes_square_wave(shared_data):
    record = readers.read(shared_data / "as_saved" / "DS2072A-2.csv", readers.Hints(value="CH1"))
    spectrum = abs(np.fft.rfft(record.values - record.values.mean()))
    assert np.fft.rfftfreq(1400, record.axis.step)[spectrum.argmax()] == pytest.approx(1000)


@pytest.mark.parametrize("name", ["table.csv.gz", "table.parquet", "x_and_fs.mat", "tz_GMT1.csv"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_standard_input_is_read_like_the_file(monkeypatch, name, pack):
    data = (CASES / name).read_bytes()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data if ".gz" in name else pack(data))))
    piped, saved = readers.read(Path("-")), readers.read(CASES / name)
    assert (piped.values.tolist(), piped.axis.step) == (saved.values.tolist(), saved.axis.step)


def test_the_file_on_standard_input_is_not_overwritten(tmp_path):
    path = tmp_path / "in.csv"
    path.write_text("1.5\n2.5\n0.5\n")
    with path.open() as file:
        command = [sys.executable, "-m", "linespec", "fit", "-", "--output", str(path)]
        done = subprocess.run(command, stdin=file, capture_output=True, text=True)
    assert done.returncode == 2 and "would overwrite the file on standard input" in done.stderr


def npz(**arrays):
    np.savez(file := io.BytesIO(), **arrays)
    return file.getvalue()


def stamped(times):
    return "time,level\n" + "\n".join(f"{time},{n * 7 % 11}.5" for n, time in enumerate(times))


HINTED = [
    ("1.5,2.5\n0.5,1.5\n2.5,3.5", ""),
    ("3,5\n1,25\n2,75", ""),
    ("time,a,b\n0,1,2\n1,5,4\n2,3,7", ""),
    ("a,b\n1+2i,2+1i\n3+1i,1+1i\n2+2i,5+1i", ""),
    ("t;y\n0;1.234\n1;987\n2;1.100", ""),
    ("t,y\n0,1\n1,no data\n2,3\n3,4", ""),
    ("t,y\n0,1\n1,-inf\n2,3", ""),
    ("t,y\n01/02/24,1\n01/03/24,5\n01/04/24,2", ""),
    ("x-axis,1,2\nsecond,Volt,Volt\n0.0,1.5,2.5\n0.5,0.5,1.5\n1.0,2.5,0.5", ""),
    (npz(a=[1.5, 0.5, 2.5], b=[2.5, 1.5]), ""),
    (npz(y=[1.5, -np.inf, 2.5]), ""),
    (stamped([0, 1.1, 1.9, 3.37, 4.02, 5.5]), "--method nomp"),
    (stamped(f"2024-01-05 10:{n * n:02}:{n * n * n % 59:02}" for n in range(7)), "--rate 5"),
    ("t,y,sigma\n0,1,1\n1,5,0\n2,3,1", "--error sigma"),
    (stamped([0, 1, 2, 2, 3, 4]), ""),
    (stamped(n // 4 for n in range(2, 40)), ""),
    (stamped(f"2024-01-05 10:00:{n // 4:02}" for n in range(2, 40)), ""),
    (stamped(f"2024-03-31 0{n}:00" for n in range(6)), "--timezone Europe/Berlin"),
    (stamped(range(6)), "--timezone Europe/Berlin"),
    (stamped(range(6)), "--sheet 1"),
    (stamped(range(6)), "--indices list"),
    (stamped(f"2024-01-05 10:00:0{n}" for n in range(6)), "--rate 5"),
]


@pytest.mark.parametrize(("content", "options"), HINTED, ids=range(len(HINTED)))
def test_every_option_that_a_refusal_offers_gets_the_file_read(tmp_path, monkeypatch, content, options):
    monkeypatch.chdir(tmp_path)
    Path("in").write_bytes(content if isinstance(content, bytes) else content.encode())
    Path("list").write_text("0\n1\n2\n4\n5\n7\n")
    fit.configure(parser := argparse.ArgumentParser())

    monkeypatch.setattr(api, "_analysed", lambda record, *_: record)

    def read(options):
        given = vars(parser.parse_args(["in", *shlex.split(options)]))
        return api.fit(
            "in", **{key: x for key, x in given.items() if x is not None and key not in ("file", "json")}
        )

    with pytest.raises(ValueError) as refusal:
        read(options)
    message = str(refusal.value)
    offers = re.findall(r"(?:give|with|or) (--[a-z-]+[ =](?:'[^']*'|[^\s)]*[^\s),;]))", message)
    offers = [f"{options} {offer}" for offer in offers] + [""] * bool(re.search("leave (it )?out", message))
    assert offers, message
    for offer in offers:
        assert len(read(offer).values) > 1, offer
