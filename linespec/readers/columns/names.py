"""What the name of a column says about it."""

from linespec.readers.table import words

INDEX = {"index", "indices", "idx", "ind", "n", "k", "sample", "samples", "sequence"}
TIME = {"time", "times", "t", "timestamp", "date", "datetime", "epoch", "elapsed", "zeit", "datum", "temps"}
JULIAN = {"jd", "mjd", "hjd", "bjd", "btjd", "bkjd"}  # day numbers in astronomy
VALUE = {"value", "values", "signal", "real"}
BRIGHTNESS = {"mag", "magnitude", "flux", "pdcsapflux"}  # the values of a light curve
SERIES = {"filter", "filtercode", "band", "passband", "fid"}  # they label the series that share a table
# The names of a logical vector that is true at the samples, and of one that is true at the gaps.
KEPT = {"mask", "valid", "observed", "obs", "measured", "sampled", "known", "good", "keep", "ok", "omega"}
DROPPED = {"missing", "miss", "gap", "gaps", "bad", "invalid", "nan", "isnan", "masked", "lost", "outliers"}
ERROR = {"err", "error", "errors", "stderr", "sigma", "sd", "std", "stdev", "stddev", "unc", "uncertainty"}
CALENDAR = ("year", "month", "day", "hour", "minute", "second")
PARTS = ({"real", "re", "i"}, {"imag", "imaginary", "im", "q"})
SECONDS = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0, "minute": 60.0, "hour": 3600.0, "day": 86400.0}
SECONDS["year"] = 365.2425 * SECONDS["day"]
UNITS = {
    spelling: unit
    for unit, spellings in {
        "ns": "ns",
        "us": "us \N{MICRO SIGN}s \N{GREEK SMALL LETTER MU}s",
        "ms": "ms msec millis milliseconds",
        "s": "s sec secs second seconds",
        "minute": "min minute minutes",
        "hour": "h hr hour hours",
        "day": "d day days jd mjd hjd bjd btjd bkjd",
        "week": "week weeks",
        "month": "month months",
        "year": "yr year years",
    }.items()
    for spelling in spellings.split()
}


def is_index(name: str) -> bool:
    said = set(words(name)) - {"number", "no"}
    return bool(said) and said <= INDEX


def is_series(name: str) -> bool:
    return bool(SERIES & set(words(name)))


def is_time(name: str) -> bool:
    """'Time (s)', 'elapsed_ms' and 'year' name times. 'Speed (m/s)' and 'T (K)' do not."""
    said = words(name)
    if said[:1] == ["t"]:
        return len(said) == 1 or said[1] in UNITS
    return bool((TIME | JULIAN) & set(said) - {"t"}) or (
        len(said) == 1 and len(said[0]) > 2 and said[0] in UNITS
    )


def is_error(name: str, others: list[str]) -> bool:
    """'flux_err' and 'sigma' name errors. So do 'merr', 'e_m' and 'dm' beside a column 'm'."""
    said = words(name)
    stems = {words(other)[0] for other in others if other != name and words(other) and not is_time(other)}
    joined = {form for stem in stems for form in (f"{stem}err", f"{stem}error", f"e{stem}", f"d{stem}")}
    return bool(ERROR & set(said)) or (bool(said) and bool({said[0], "".join(said[:2])} & joined))


def part(name: str) -> int | None:
    """0 for a real part, 1 for an imaginary part."""
    return next((at for at, spellings in enumerate(PARTS) if spellings & set(words(name))), None)


def unit(name: str) -> str | None:
    """The unit of time that ends a name, or days for a name like 'HJD-2450000' or 'BJD_TDB'."""
    said = words(name)
    return UNITS.get(said[-1], "day" if JULIAN & set(said) else None) if said else None


def is_known(name: str) -> bool:
    return is_index(name) or is_time(name) or part(name) is not None or name.lower() in VALUE
