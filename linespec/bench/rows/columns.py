"""The columns that every row has. A scenario's keywords and a user's metrics add more."""

FORMAT = 2

POINT = {"N": int, "K": int, "M": int, "snr_db": float, "separation": float, "hidden": float}
KEY = ["experiment", "method", *POINT, "trial"]

TYPES = {  # by Arrow's names. Counts are floats, since a failed trial has none.
    "experiment": "string",
    "method": "string",
    **{name: "int64" if kind is int else "float64" for name, kind in POINT.items()},
    "trial": "int64",
    "seed": "int64",
    "instance": "string",
    "told": "string",
    "status": "string",
    "message": "string",
    "rel_error": "float64",
    "rsnr_db": "float64",
    "success": "bool",
    "order": "float32",
    "frequency_error": "float32",
    "rank": "float32",
    "column_error": "float32",
    "objective": "float64",
    "crb_db": "float32",
    "crb_frequency": "float32",
    "seconds": "float32",
    "iterations": "float32",
    "converged": "bool",
    "fingerprint": "string",
    # Format 1 ends here.
    "frequency_rmse": "float32",
    "crb_frequency_rmse": "float32",
    "missed_lines": "float32",
    "false_lines": "float32",
    "resolved": "float32",
    "scenario": "string",
    "point": "string",
    "scenario_fingerprint": "string",
    "metric_fingerprints": "string",
    "metric_errors": "string",
    "peak_mb": "float32",  # a file of either format may lack it
}
ESTIMATE = "estimate"  # only shards and journals have this column
EMPTY_IF_FAILED = ("rel_error", "rsnr_db", "order", "frequency_error")
WORKING = ("cell", "place", "failed", "data", "origin", "display", "failures", "trials")  # used by the tables
RESERVED = {*TYPES, ESTIMATE, *WORKING}

FORMAT_1 = "format-1"  # placeholder for the scenario and metric fingerprints, which format 1 lacked
ADDED_TO_FORMAT_1 = {"scenario_fingerprint": FORMAT_1, "metric_fingerprints": FORMAT_1, "metric_errors": ""}
FORMAT_1_METRICS = (*EMPTY_IF_FAILED, "success", "rank", "column_error", "crb_db", "crb_frequency")
