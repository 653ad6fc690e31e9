"""What each column of a result table means. The report, the LaTeX tables and the docs all read it here.

To show a new column of `bench/analysis`, add it to `COLUMNS` and to its table's list in `display.py`.
"""

import re
from typing import NamedTuple

from linespec.bench.study.study import Study


class Column(NamedTuple):
    name: str  # in the field's words
    definition: str
    unit: str = ""
    better: str = ""  # "higher", "lower" or "" for neither
    form: str = ""  # the format of its numbers, such as ".3f"; "" for text

    @property
    def heading(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    @property
    def explanation(self) -> str:
        """The definition, and which way is better."""
        return f"{self.definition} {self.better.capitalize()} is better." if self.better else self.definition


# By the column's name in the CSV files.
COLUMNS = {
    # Methods
    "method": Column("Method", "The displayed name, and the label by which commands and files know it."),
    "origin": Column(
        "Origin", "Whether the method runs as its authors published it, was tuned here, or is new."
    ),
    "told": Column(
        "Prior information",
        "What the method is given besides the samples: the true number of lines K, the true noise "
        "variance, both, or nothing.",
    ),
    "description": Column("What it is", "The first line of the method's own description."),
    "evidence": Column("Evidence", "What a test compares the implementation with."),
    # Recovery
    "share": Column(
        "Success rate", "The share of trials with a relative error below 0.001.", "", "higher", ".3f"
    ),
    "difference": Column(
        "Difference from the baseline",
        "The success rate minus the baseline's. It is paired: it counts only the trials that both ran. "
        "Where they ran different numbers of trials, it is not the difference of the two rates shown.",
        "",
        "higher",
        "+.3f",
    ),
    "share_few": Column(
        "Success rate, M ≤ 50", "The success rate where there are at most 50 samples.", "", "higher", ".3f"
    ),
    "lines_right": Column(
        "Lines right",
        "Of the successes, the share with exactly K lines, each within 0.001 rad of a true one.",
        "",
        "higher",
        ".1%",
    ),
    # Accuracy of the signal
    "rsnr": Column("Mean RSNR", "The mean of -20 log10 of the relative error.", "dB", "higher", ".1f"),
    "rsnr_median": Column("Median RSNR", "The median of the trials' RSNR.", "dB", "higher", ".1f"),
    "rel_error_median": Column(
        "Median relative error", "The median of the error's norm over the signal's.", "", "lower", ".3g"
    ),
    "mse_db": Column("Normalised MSE", "The mean of the squared relative error.", "dB", "lower", ".1f"),
    "crb_gap_db": Column(
        "Median gap to the bound",
        "In noise, how far the median trial's RSNR is below the Cramér-Rao bound. It hides gross errors. "
        "The bound is on a mean, so a median can be slightly negative.",
        "dB",
        "lower",
        ".1f",
    ),
    "mse_gap_db": Column(
        "MSE over the bound",
        "In noise, the mean ratio of the squared error to the Cramér-Rao bound. Gross errors dominate it.",
        "dB",
        "lower",
        ".1f",
    ),
    "gross_errors": Column(
        "Gross errors",
        "The share of noisy trials whose RSNR is more than 10 dB below the Cramér-Rao bound.",
        "",
        "lower",
        ".1%",
    ),
    "behind_db": Column(
        "RSNR behind the best",
        "The best method's RSNR minus this method's, paired by trial. Without noise, an RSNR above 60 dB "
        "counts as 60 dB.",
        "dB",
        "lower",
        ".1f",
    ),
    # Accuracy of the lines
    "threshold_db": Column(
        "Threshold SNR",
        "The lowest SNR from which the frequency RMSE stays within twice its Cramér-Rao bound; inf if none.",
        "dB",
        "lower",
        ".1f",
    ),
    "gap_db": Column(
        "Gap above the threshold",
        "The frequency MSE over its Cramér-Rao bound, from the threshold SNR upwards.",
        "dB",
        "lower",
        ".1f",
    ),
    "top_gap_db": Column(
        "Gap at the highest SNR", "The frequency MSE over its Cramér-Rao bound there.", "dB", "lower", ".1f"
    ),
    "frequency_rmse": Column(
        "Frequency RMSE", "Over all trials, of the K strongest lines found.", "rad", "lower", ".3g"
    ),
    "frequency_error_median": Column(
        "Median largest frequency error",
        "The median over trials of the worst line's error.",
        "rad",
        "",
        ".3g",
    ),
    "missed_lines": Column(
        "Lines missed",
        "The share of true lines with no estimate within half a Fourier bin.",
        "",
        "lower",
        ".1%",
    ),
    "false_lines": Column(
        "False lines",
        "The mean number of estimated lines, however weak, with no true line within half a Fourier bin.",
        "",
        "lower",
        ".2f",
    ),
    "order_right": Column(
        "Correct model order", "The share of trials that report exactly K lines.", "", "higher", ".0%"
    ),
    "resolved": Column(
        "Resolved",
        "The share of trials in which each true line has an estimate within half the smallest spacing.",
        "",
        "higher",
        ".0%",
    ),
    # Cost and reliability
    "seconds": Column("CPU time", "The mean for one trial, on one thread.", "s", "lower", ".3f"),
    "seconds_median": Column("Median CPU time", "For one trial, on one thread.", "s", "lower", ".3g"),
    "setup_seconds": Column(
        "Set-up time",
        "The CPU time of the method's setup(), once in each process. It is in no trial's time.",
        "s",
        "lower",
        ".3g",
    ),
    "peak_mb_median": Column(
        "Median peak memory", "Of the method's process, with Python and its libraries.", "MB", "lower", ".0f"
    ),
    "growth": Column(
        "Growth",
        "The factor by which the time grows over the method's last two steps in N.",
        "",
        "lower",
        ".1f",
    ),
    "converged": Column("Converged", "The share of trials that met the stopping rule.", "", "", ".0%"),
    "unconverged": Column(
        "Not converged",
        "The share of trials that ended without meeting the stopping rule. Blank if the method does not say.",
        "",
        "lower",
        ".0%",
    ),
    "failures": Column(
        "Failed runs",
        "Runs that raised an error, timed out or gave invalid output. Each counts as an estimate of zero.",
        "",
        "lower",
        ",.0f",
    ),
    "trials": Column("Trials", "The number of trials behind the row.", "", "", ",.0f"),
    "trials_a_cell": Column("Trials a cell", "At each pair of K and M.", "", "", ",.0f"),
    "status": Column("Status", "How the run ended: error, timeout or invalid."),
    "message": Column("Message", "The cause, as it was recorded."),
    "replay": Column("Replay", "A command that runs the first of these trials again."),
    # Claims
    "claim": Column("Claim", "A statement that the study tests."),
    "criterion": Column("Criterion", "What must be true for the claim to hold, as the study states it."),
    "estimate": Column(
        "Estimate",
        "The criterion's statistic. A difference is paired by trial. Against several methods, the least "
        "favourable comparison is shown.",
        form=".3f",
    ),
    "median": Column("Median difference", "The median of the paired differences.", form=".2f"),
    "won": Column("Trials won", "The share of the paired trials that the method wins.", form=".1%"),
    "reversed_at": Column("Sign changes", "The points at which the mean difference has the other sign."),
    "verdict": Column(
        "Verdict",
        "A claim holds if its 95% interval lies inside the criterion, fails if it lies outside, and is "
        "otherwise undecided.",
    ),
    "depends_on": Column("Depends on", "The choices that change the verdict, of those that were varied."),
    "variant": Column("Variant", "The one choice that is changed."),
    "against": Column("Against", "The rival in this comparison."),
    "recovered_by": Column("Recovered by", "Which of the two methods recover the same signal without noise."),
    "trial_share": Column("Share of trials", "The trials of this row, over all of the claim's.", form=".1%"),
    "difference_db": Column("Mean difference", "In RSNR, paired by trial.", "dB", form=".1f"),
    "contribution_db": Column(
        "Contribution",
        "The share times the mean difference. These add up to the claim's mean.",
        "dB",
        form=".1f",
    ),
    # Measured records
    "place": Column("Rank", "The method's place, from 1.", "", "lower", ".0f"),
    "hidden_snr": Column(
        "SNR on hidden samples",
        "The RSNR on the samples that were hidden, averaged over data sets.",
        "dB",
        "higher",
        ".1f",
    ),
    "behind_sets": Column(
        "Behind the best",
        "The mean over data sets of the gap to each set's best method.",
        "dB",
        "lower",
        ".1f",
    ),
    "worst_behind_db": Column("Worst gap", "The largest of those gaps.", "dB", "lower", ".1f"),
    "sets_won": Column("Sets won", "The data sets on which it has the highest SNR.", "", "higher", ".0f"),
    "sets": Column("Sets", "The data sets that it ran on.", form=".0f"),
    "coverage": Column(
        "Coverage", "The share of hidden samples inside the method's own 95% band. 95% is ideal.", form=".0%"
    ),
    "dataset": Column("Data set", "Its name in a study."),
    "field": Column("Field", "Where the records come from."),
    "url": Column("Source", "Where it is published."),
    "credit": Column("Credit", "Who measured and published it."),
    "licence": Column("Licence", "The terms under which it is published."),
    # Experiments
    "title": Column("Title", "What this page calls the experiment."),
    "experiment": Column("Experiment", "Its name in the study, in files and in commands."),
    "setting": Column("Setting", "The keywords of its scenario."),
    "points": Column("Points", "The number of combinations of those keywords.", form=",.0f"),
    # Tuning and prior information
    "gain_db": Column(
        "Gain from tuning", "In mean RSNR over the defaults, paired by trial.", "dB", "higher", ".1f"
    ),
    "loss_db": Column(
        "RSNR lost", "Against the same method given the true value, paired by trial.", "dB", "lower", ".1f"
    ),
    # Two solvers of one problem
    "method_reference": Column("Reference", "The plain or general-purpose solver of the same problem."),
    "agreement": Column(
        "Agreement",
        "The share of trials in which both succeed or both fail; in noise, with RSNRs within 1 dB.",
        "",
        "higher",
        ".3f",
    ),
    "successes": Column("Successes", "Of the method, and of the reference."),
    "rsnr_difference_db": Column(
        "RSNR difference", "The median of its absolute value, in noise.", "dB", "lower", ".2g"
    ),
    "K": Column("K", "The number of lines.", form=".0f"),
    "M": Column("M", "The number of samples.", form=".0f"),
    "snr_db": Column("SNR", "The power of the signal over that of the noise.", "dB", form="g"),
    "trial": Column("Trial", "Its number, from 0.", form=".0f"),
    "objective": Column("Objective", "The optimum that the method's solver found.", form=".7g"),
    "objective_reference": Column("Reference objective", "The optimum of the reference solver.", form=".7g"),
    "objective_difference": Column("Relative difference", "Between the two optima.", "", "lower", ".1e"),
    "both_converged": Column("Both converged", "Whether both solvers met their stopping rules."),
}

# The entries that go by another name in the CSV files; or by none, if they are computed for display.
IN_CSV = {"hidden_snr": "rsnr", "behind_sets": "behind_db", "agreement": "share", "trial_share": "share"}
IN_CSV |= dict.fromkeys(["share_few", "growth", "trials_a_cell", "points", "setup_seconds"], "")

# The words for a scenario's keywords, on axes and in titles.
KEYWORDS = {
    "K": "number of lines K",
    "M": "number of samples M",
    "N": "length N",
    "snr_db": "SNR (dB)",
    "separation": "separation (bins)",
    "hidden": "share hidden",
    "dataset": "data set",
}

# The report spells these out once.
TERMS = {
    "Line": "One complex sinusoid. A signal of length N has K lines, and M of its samples are observed.",
    "Trial": "One random problem. Trials are seeded, so every method gets the same ones.",
    "SNR": "Signal-to-noise ratio of the samples.",
    "RSNR": "Reconstruction SNR: -20 log10 of the relative error of the recovered signal.",
    "MSE, RMSE": "Mean squared error, and its square root.",
    "Cramér-Rao bound": "The least MSE that an unbiased estimator can reach.",
    "Fourier bin": "A frequency step of 2π/N radians a sample.",
    "CP": "CANDECOMP/PARAFAC: a tensor written as a sum of rank-one terms.",
    "CPU time": "Processor time, as opposed to time on the clock.",
    "[a, b]": "A 95% confidence interval.",
    "(on n of m)": "The statistic covers only n of the m trials; the others have no value for it.",
}


def of_metric(study: Study, column: str) -> Column:
    """The entry of a metric that a study lists, from the metric's own DISPLAY and BETTER."""
    measure = study.measures[column]
    with_unit = re.fullmatch(r"(.+) \((\w{1,4})\)", measure.display)
    name, unit = with_unit.groups() if with_unit else (measure.display, "")
    return Column(capitalised(name), f"The mean of the metric {column}.", unit, measure.better, ".3g")


def capitalised(words: str) -> str:
    """With a capital, unless it starts with a symbol or an abbreviation."""
    return words[0].upper() + words[1:] if re.match(r"[a-z]{3}", words) else words
