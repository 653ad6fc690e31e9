"""Every tuned constant of the method, with its reason.

A *nat* is one unit of log-likelihood. A *bin* is 2 pi / span radians a sample, where the span runs from the
first sample to the last. *Work* is a rough count of arithmetic operations, which limits the search in the
same way on every machine. Values were tuned only on the tuning seed and the tuning slices.
"""

# --- Arithmetic ---------------------------------------------------------------------------------------------

TINY = 1e-100  # Prevents a division by zero. Its square is still a normal number.
EXACT = 1e-16  # A fit is exact if its residual has this share of the samples' energy.
NEARLY_EXACT = 1e-7  # Below this share the fit holds the true lines, and perhaps some idle ones.
RIDGE = 1e-10  # Relative to its diagonal, this keeps a Gram or covariance matrix invertible.

# --- Size of the record -------------------------------------------------------------------------------------

SHORT_RECORD = 256  # Up to this many samples, steps that cost samples^3 are affordable.
LARGE_RECORD = 2000  # With more values, a move is refined only if a cheap estimate says that it may succeed.
GRID_PER_BIN = 4  # A line between two places of such a grid loses at most 5% of its gain.
FAR_FROM_ORIGIN = 10  # Spans. So far from time 0, the amplitude at 0 of a decaying line would overflow.
MAX_LINES = 64  # A refinement step costs lines^2. Short records may have twice as many.
MAX_ATOM_ENTRIES = 5_000_000  # Bounds the matrix of atoms (80 MB), and so the lines of a long record...
MIN_LINE_LIMIT = 10  # ...but so many steady lines are always allowed.
SIGNAL_BLOCK = 10_000  # The signal is formed this many samples at a time, to bound the memory.

# --- Limits on work -----------------------------------------------------------------------------------------

SEARCH_WORK = 4e9  # The search stops, unconverged, after this much work: a few seconds...
SEARCH_WORK_PER_VALUE = 6e4  # ...plus this much for each value, since steps cost more in a long record...
MAX_SEARCH_WORK = 1e10  # ...up to this total.
REFINE_WORK = 1e9  # One refinement may cost this much, beyond its first MIN_STEPS steps.
ATOM_WORK = 60  # Forming an entry of an atom costs as much as so many products.
OVERHEAD_SAMPLES = 100  # The fixed cost of a step equals that of so many samples.
FFT_WORK = 100  # The cost of an FFT for each place of the grid.
MAX_MOVES = 1000  # Ends a search that does not settle.

# --- Refinement ---------------------------------------------------------------------------------------------

MAX_STEPS = 30  # Levenberg-Marquardt steps. Resolved lines need fewer than 10.
MIN_STEPS = 4  # Enough to rank candidates, and allowed however long the record is.
SOME_STEPS = 10  # For fits that later moves will change, and for the final polish.
ALIAS_STEPS = 6  # An alias starts near its minimum, as does a clear peak of a long record.
FINE_GAIN = 0.01  # Nats. A refinement ends when a step gains less...
ROUGH_GAIN = 0.1  # ...or less than this, if it only ranks candidates.
MIN_TOLERANCE = 1e-5  # Of ln(error). In a long record, FINE_GAIN alone would allow many useless steps.
FINAL_TOLERANCE = 1e-9  # Of ln(error), for the answer.

# --- Model selection: what each part must gain --------------------------------------------------------------

FALSE_ALARM = 0.01  # The chance that noise passes for a line.
FURTHER_FALSE_ALARM = 1 / 3  # The same for each further line of a group that is tested together.
EDGE_TONE_SHARE = 0.6  # A real tone at 0 or pi has no frequency to search for, so it pays less than a line.
# Penalties in nats. With these, noise passes for a decay, an outlier or a colour about once in 300 records.
FIRST_DECAY_PENALTY = 4.0
DECAY_PENALTY = 1.1  # A free damping gives noise about 3 times as many shapes to match.
FIRST_OUTLIER_PENALTY = 4.7
OUTLIER_PENALTY = 1.1
COLOUR_PENALTY = 4.0
LINE_IN_COLOUR_PENALTY = 1.0  # In coloured noise, the noise level at a line is itself an estimate.
# Of two fits of one size, the new one must gain both of these. Otherwise one minimum, found twice, would
# count as progress.
MIN_LEAD = 0.1  # Nats.
MIN_RELATIVE_LEAD = 1e-4  # Of the error.
MAX_NATS = 600.0  # exp() of more overflows or underflows in a sum.

# --- Moves --------------------------------------------------------------------------------------------------

CANDIDATES = 2  # Peaks to try, and lines to split, in one move. A third did not improve the results.
PEAK_SHARE = 0.85  # Refining a peak gains little, so one with less of the significant gain would fail.
RECOVERABLE_LOSS = 20.0  # Nats. Further steps or moves seldom win back more.
RECOVERABLE_SHARE = 0.5  # The other lines seldom win back more of the loss of a dropped line.
SAME_FIT = 0.25  # Nats. Fits of one size that are this close are taken for the same local minimum.
SPLIT_DISTANCE = 0.5  # Bins between the halves of a split line. Lines further apart show as two peaks.
DAMPING_RATIO = 3.0  # Between the dampings at which peaks are sought. The match varies slowly with it.
DEAD = 10.0  # A line that has decayed by exp(-DEAD) before the first sample cannot be seen.
WORTHWHILE_DECAY = 2.0  # Nats that a decay must promise before it is fitted...
CERTAIN_DECAY = 8.0  # ...and from which a long record does not try to remove it.

# A long record adds many peaks at once.
SAMPLES_PER_PEAK = 64  # With so many samples for each, peaks disturb each other little.
PEAKS_AT_ONCE = 24  # Or as many as there are lines, so that the fit grows by doubling.
PEAK_MARGIN = 1.5  # Such a peak exceeds both the significant gain and the others' leakage by this factor.
PEAK_RANGE = 100.0  # In power. Further below the strongest peak, its leakage is not predicted well enough.
PEAK_WIDTH = 3.0  # Dampings. Within this distance, a peak is the flank of a broad line.

ALIAS_HEIGHT = 0.7  # A sidelobe of the sampling pattern counts as an alias from this relative amplitude.
MAX_ALIASES = 40  # In a row, to each side. The limit bounds the time.
REMOTE_ALIAS = 12.0  # Nats behind, from which an alias and those beyond it are too unlikely to matter.
OPEN_ALIAS = 0.01  # A line is reported as ambiguous if an alias has these odds against it.

# --- Noise --------------------------------------------------------------------------------------------------

OUTLIER_FALSE_ALARM = 0.1  # The share of noise records in which some sample is tried as an outlier.
OUTLIER_WINDOW = 9  # An outlier must stand out of so many samples, so that a burst or an onset is none.
MAX_OUTLIER_SHARE = 0.25  # With more, the median no longer gives the noise level.

FADING_FALSE_ALARM = 0.003  # The chance that a steady record seems to fade, and gets the starts for decay.
TRANSIENT_FALSE_ALARM = 1e-9  # The same for a residual that is then barred from being coloured noise.

MIN_COLOUR_SAMPLES = 12  # With fewer, a colour cannot be told from a line.
CORRELATED = 2.0  # Standard deviations by which neighbours must correlate before a colour is fitted...
MISFIT = 3.5  # ...and from which a whitened residual is reported as not white.
COLOUR_RATIOS = (0.03, 1e5)  # Outside these, the noise is as good as white, or as the process alone.
COLOUR_MEMORIES = (0.1, 0.25)  # From this share of the mean gap (white) to this of the span (a trend).
COLOUR_START = (2.0, 3.0)  # The memory in mean gaps, and the ratio: the middle of the usual range.
COLOUR_STEPS = (1.6, 0.8)  # In the logarithms of both, to find a colour...
FINE_COLOUR_STEP = 0.4  # ...and to adjust one. The likelihood is flat on a finer scale.
COLOUR_SLACK = 1.3  # Refining the lines does not make up for a colour that raises the error by more.
RESPONSE_SAMPLES = 2048  # The whitener's frequency response is smooth, so this many samples show it...
RESPONSE_KNOTS = 20  # ...at so many frequencies in each quarter of the circle.

FLOOR_BINS = 48  # Independent frequencies in a block of the noise floor. Its median is then good to 20%.
MAX_FLOOR_BLOCKS = 256  # Bounds the time of the medians.
FLOOR_RANGE = 1e-12  # An FFT does not resolve a wider range of powers.
# The floor is not flat if the blocks' variance, or the highest block, is so many standard deviations above
# that of white noise. White noise passes either bound once in a few hundred records.
FLOOR_SPREAD_LIMIT = 2.0
FLOOR_PEAK_LIMIT = 4.0

# --- Starts -------------------------------------------------------------------------------------------------

# Adding one line at a time is reliable if the lines are few. So a fit with under this many unknowns per
# measurement, which leaves under this share of the energy, needs no other start...
FEW_LINES = (0.15, 0.1)
UNCROWDED = (0.5, 0.3)  # ...and one within these needs no trades of steady lines.
MAX_START_GRID = 32_768  # The sparse spectrum transforms the whole grid at each sweep.
SPECTRA = ((25, 1), (60, 2))  # The sweeps of each sparse spectrum, and how much finer its grid is.
SPECTRUM_NOISE = 1e-7  # White noise, as a share of the power, that keeps its covariance well conditioned.
DEAD_PEAK = 1e-5  # The sweeps shrink a power but never to 0, so a peak this far below the highest is none.
FILL = 0.87  # Unknowns per measurement in a start. Nearer to 1, wrong lines fit as well as the right ones.
FADING_FILLS = (0.6, 0.87, 0.45)  # Late samples of a fading record say little, so it is also filled less.
COMMON_DECAYS = (0.25, 16.0, 19)  # Over the whole span: the least, the most and the number that are tried.
FADED_POWER = 1e-3  # The share of its first power at which a fading record is taken to level off.
UNSHARED_POWER = 0.03  # The share of the power that one common decay is taken to leave unexplained.

MIN_SUBSPACE_SAMPLES = 16  # With fewer, the Hankel matrix holds too few lines.
SUBSPACE_ROUNDING = 1e-11  # Singular values below this share of the largest are rounding.
SUBSPACE_SHARE = 2 / 3  # The rank in noise, per row. It gives about one unknown for two measurements.
MIN_POLE = 0.1  # A line that decays faster is one sample, and no line.

TRADE_SHARES = (0.14, 0.3, 0.5, 0.22)  # The share of the lines to trade after 0, 1, ... poor trades in a row.
GOOD_TRADE = 0.8  # A trade is poor unless it cuts the error to this share. Noise alone allows smaller gains.
MAX_TRADES = 20  # An exact fit that is not found by then is seldom found.
TRADE_WORK = 2**21  # Trades times samples times grid. A long span affords fewer trades.
START_WORK = 3e8  # No second spectrum is tried after this much work on one start...
FADING_WORK = 6e7  # ...and no further fill after this much in all. Only small records need them.
TRADE_TOLERANCE = 0.04  # Of ln(error). It is loose because the next trade moves the lines again.
CANDIDATE_RIDGE = 0.05  # Of an atom's energy. It holds back a candidate that the lines nearly span.
IDLE_LOSS = 0.3  # Times sqrt(error * energy): what dropping one of a doubled line costs at most.
IDLE_ERROR_RISE = 10.0  # Lines were idle if the error, refined without them, rises by less than this factor.

# The random trades of `effort`.
ROUNDS_PER_EFFORT = 60  # They take about as long as the default search.
EFFORT_FILL = 0.91  # The cases that the default search misses have more lines.
RANDOM_TRADE_SHARES = (0.1, 0.5)  # The range of TRADE_SHARES.
TEMPERATURE = 0.5  # The mean rise of ln(error) that is accepted, in order to leave a local minimum.

# --- The answer ---------------------------------------------------------------------------------------------

SPACINGS = (1, 1 / 2, 1 / 4, 1 / 8)  # Bins. Unresolved lines are moved apart by the first of these...
SPACING_ERROR_RISE = 1.1  # ...that raises the error by less than this factor.
RESOLUTION = 1e-15  # No residual is known better than this share of a sample.

# Averaging over lines, by Gibbs sampling.
CLEAR_OF_NOISE = 600.0  # Nats. If a line of the mean power gains more, too few lines hide in the noise.
CERTAIN_LINE = 300.0  # Nats. A line that gains more is known better than the sampler's grid can place it.
DOUBTFUL_DECAY = 20.0  # Nats. A decay that gains less may stand for a close pair of steady lines.
MIN_GIBBS_SAMPLES = 8  # With fewer, the prior would decide the answer.
MAX_GIBBS_GRID = 4096  # A step costs samples * grid, with 8 places to a bin.
MAX_SWEEPS = 100  # The chain ends after so many sweeps...
MAX_VISITS = 700  # ...or so many visits to lines. A longer chain gains little.
WARM_UP_SWEEPS = 3  # Few, because the chain starts at the best fit.
PRIOR_LINE_POWER = 0.25  # The prior on the amplitudes' variance is worth one line of this share of the power.
MIN_GIBBS_NOISE = 1e-4  # Share of the power. Below it, the sampler's single precision would show.

# The smooth spectrum, which fills the gaps of a record that lines do not describe.
SMOOTHING = 1.2  # Bins. With less the spectrum overfits, and with more it blurs sharp lines.
SMOOTH_GAIN = 0.07  # Nats a sample. Sweeps that gain less fit the noise.
SMOOTH_SWEEPS = 20  # An upper bound. Most records stop after about 8.
SMOOTH_START_NOISE = 0.01  # Share of the power. The result hardly depends on it.
SMOOTH_BLOCK = 512  # A sweep costs samples^3, so a longer record is filled in blocks...
SMOOTH_MARGIN = 64  # ...each of which also sees so many samples to each side.
MAX_SMOOTH_SAMPLES = 16_384  # Bounds the time of the fill, at 32 blocks.
MIN_SAMPLED_SHARE = 0.1  # From sparser samples, the spectrum fits noise as well as it fits a signal.
# Both models are fitted to the samples on which they are compared, so both likelihoods are corrected. The
# corrections are the simplest that kept synthetic lines with the lines, and gave most measured records to
# the spectrum. Those "a sample" are for complex samples, and are halved for real ones.
UNKNOWN_COST = 4.0  # Nats for each real unknown of the lines.
UNFILLED_COLOUR_COST = 0.6  # Nats a sample if the lines need coloured noise, which their signal leaves out.
SMOOTH_COST = 1.3  # Nats a sample for a spectrum that is spread over the whole band...
SMOOTH_DISCOUNT = 0.1  # ...less this share of its gain over white noise: a narrow one has fewer unknowns...
MAX_SMOOTH_DISCOUNT = 0.8  # ...but at most this, so that clean lines stay lines.
MAX_SMOOTH_WEIGHT = 0.85  # The two models err differently, so a blend beats the spectrum alone.
