"""Local search: apply moves for as long as one of them gives a fit that model selection prefers."""

import math
from collections.abc import Callable, Iterable, Iterator

from . import moves, selection, settings
from .model import LineFit, Lines, Model
from .samples import Samples


class Search:
    """Looks for `order` complex exponentials or, without it, for as many as the samples support.

    Attributes
    ----------
    cut_short : bool
        Whether a limit on the lines or on the work has stopped it.
    """

    def __init__(self, samples: Samples, order: int | None, progress: Callable[[int], object] | None) -> None:
        self.samples = samples
        self.order = order
        self.progress = progress
        self.cut_short = False
        self._minima: dict[tuple[int, int], LineFit] = {}

        count = samples.values.size
        self.large = count > settings.LARGE_RECORD or (samples.dimensions > 1 and not samples.short)
        in_memory = max(settings.MAX_ATOM_ENTRIES // count, settings.MIN_LINE_LIMIT)
        in_memory //= 1 + bool(samples.damped)
        self.max_lines = min(settings.MAX_LINES * (1 + samples.short), in_memory)
        budget = settings.SEARCH_WORK + settings.SEARCH_WORK_PER_VALUE * count
        self.budget = min(budget, settings.MAX_SEARCH_WORK)

        max_order = self.max_lines * (1 + samples.real)
        if order is not None and order > max_order:
            raise ValueError(f"order {order} is above the limit of {max_order} for these {count:,} samples")

    def settle(self, fit: LineFit, thorough: bool = True) -> LineFit:
        """The fit that no move improves, or the last one before a limit is met.

        The costly moves are tried only when the cheap ones fail, and only if `thorough`.
        """
        visited: set[tuple[int, str]] = set()

        def first_new(others: Iterator[LineFit]) -> LineFit | None:
            """Skip fits that were met before. Preference is not transitive, so moves can form a cycle."""
            return next((other for other in others if _signature(other) not in visited), None)

        while len(visited) < settings.MAX_MOVES:
            visited.add(_signature(fit))
            if self.progress:
                self.progress(len(fit.omegas))

            if self.order is not None and self.samples.order(fit.omegas) < self.order:
                fit = self._grow_by_several(fit) or self._grow(fit)
                visited.clear()
                continue
            if self.samples.work > self.budget:
                self.cut_short = True
                break

            better = first_new(self._cheap_improvements(fit))
            if better is None and thorough:
                key = self._key(fit)
                if key in self._minima:  # another start has already ended here
                    return self._minima[key]
                better = first_new(self._costly_improvements(fit))
                if better is None:
                    self._minima[key] = fit
            if better is None:
                break
            fit = better
        return fit

    def _key(self, fit: LineFit) -> tuple[int, int]:
        nats = self.samples.measurements / 2 * math.log(fit.error + settings.TINY)
        return selection.complexity(fit.model, fit.lines).unknowns, round(nats / settings.SAME_FIT)

    def _cheap_improvements(self, fit: LineFit) -> Iterator[LineFit]:
        # In a long record, lines would mimic a colour at great cost. In a short one, a colour could hide
        # lines, so there it is tried last.
        if not self.samples.short:
            yield from _preferred(moves.change_colour(fit), fit)
        # Outliers come before decays and lines, since a few lines that decay fast can mimic them.
        yield from _preferred(moves.change_outliers(fit), fit)
        yield from _preferred(moves.add_decays(fit), fit)
        if self.order is None and len(fit.omegas) < self.max_lines and _has_room(fit):
            yield from filter(None, [self._grow_by_several(fit)])
            yield from _preferred(self._with_clear_peak(fit), fit)

    def _costly_improvements(self, fit: LineFit) -> Iterator[LineFit]:
        if self.samples.short and fit.model.colour:
            yield from _preferred(moves.change_colour(fit), fit)
        yield from _preferred(moves.remove_decay(fit), fit)
        if self.order is None:
            yield from _preferred(self._shrink(fit), fit)
            yield from _preferred(self._line_for_colour(fit), fit)
        if _has_room(fit):
            yield from _preferred(self._larger_or_exchanged(fit), fit)
            yield from _preferred(moves.move_to_alias(fit, range(len(fit.omegas))), fit)
        if self.samples.short and not fit.model.colour:
            yield from _preferred(moves.change_colour(fit), fit)

    def _clear_peak(self, fit: LineFit) -> Lines | None:
        """The residual's highest peak, if it may well pass the test once it is refined."""
        peak, nats = moves.peaks(fit, 1)
        return peak if nats[0] > settings.PEAK_SHARE * selection.significant_gain(self.samples) else None

    def _with_clear_peak(self, fit: LineFit) -> Iterator[LineFit]:
        peak = self._clear_peak(fit)
        if peak:
            tolerance = fit.model.tolerance(settings.ROUGH_GAIN)
            larger = fit.model.fit(fit.lines.plus(*peak), settings.SOME_STEPS, tolerance)
            # The grid may favour an alias, and further lines would then only make up for that mistake.
            yield next(moves.move_to_alias(larger, [len(fit.omegas)]), larger)

    def _line_for_colour(self, fit: LineFit) -> Iterator[LineFit]:
        """One more line in white noise. A colour with a long memory can stand for a line near 0 or pi."""
        model = fit.model
        if not model.colour or len(fit.omegas) >= self.max_lines:
            return
        white = Model(self.samples, model.damped, model.outliers).fit(fit.lines, 0)
        if white.error - white.gains.max() < settings.COLOUR_SLACK * fit.error:
            yield self._grow(white)

    def _larger_or_exchanged(self, fit: LineFit) -> Iterator[LineFit]:
        if self.large and not self._clear_peak(fit):
            return
        larger = self._grow(fit)
        if self.order is not None:  # Return to that order, perhaps by dropping another line.
            yield from (
                other for other in self._shrink(larger) if self.samples.order(other.omegas) == self.order
            )
        elif len(fit.omegas) < self.max_lines:
            yield larger
        else:
            self.cut_short |= selection.lead(larger, fit, fit.floor) > 0

    def _grow_by_several(self, fit: LineFit) -> LineFit | None:
        """In a long record, add many clear peaks at once, and then drop those that were leakage."""
        have = len(fit.omegas)
        room = self.max_lines - have
        if self.order is not None:
            room = (self.order - self.samples.order(fit.omegas)) // (1 + self.samples.real)
        count = min(room, len(fit.residual) // settings.SAMPLES_PER_PEAK, max(settings.PEAKS_AT_ONCE, have))
        if self.samples.short or count < 2 or fit.exact:
            return None
        # A given order must be met even when the budget is spent, and then any peaks will do.
        lines = moves.add_several(fit, count, needed=self.samples.work > self.budget)
        if len(lines.omegas) < have + 2:
            return None
        larger = selection.trim(fit.model.fit(lines, settings.ALIAS_STEPS), self.order)
        return larger if len(larger.omegas) > have else None

    def _grow(self, fit: LineFit) -> LineFit:
        """The best fit with one more line."""
        edge_tones = list(moves.add_edge_tone(fit))
        lacking = None if self.order is None else self.order - self.samples.order(fit.omegas)
        if edge_tones and lacking == 1:
            return _best(fit, edge_tones)
        count = 1 if self.large else settings.CANDIDATES
        starts = [*moves.add(fit, count), *moves.split(fit, count)]
        # A tone at 0 or pi counts once, and any other real tone twice.
        return _best(fit, starts + edge_tones if lacking is None or lacking % 2 else starts)

    def _shrink(self, fit: LineFit) -> Iterator[LineFit]:
        """The best fit with one line less, if any is worth trying."""
        if not len(fit.omegas):
            return
        starts = list(moves.merge(fit))
        if self.order is None:
            starts += moves.merge_with_mirror(fit)
        lines, error = next(selection.eliminate(fit))
        lasting_loss = (1 - settings.RECOVERABLE_SHARE) * (error - fit.error) / fit.nat
        hopeful = lasting_loss < selection.significant_gain(self.samples) or fit.model.is_exact(error)
        if hopeful or not self.large or self.order is not None:
            starts = [lines, *starts, *moves.drop_briefest(fit)]
        if starts:
            yield _best(fit, starts)


def _signature(fit: LineFit) -> tuple[int, str]:
    """The number of lines and the error to six digits, by which a fit is known when it is met again."""
    return len(fit.omegas), f"{fit.error:.5e}"


def _has_room(fit: LineFit) -> bool:
    """Whether there is an error left to explain, and a measurement left to explain it with."""
    return not fit.exact and selection.complexity(fit.model, fit.lines).spare > 1


def _preferred(others: Iterable[LineFit], fit: LineFit) -> Iterator[LineFit]:
    return (other for other in others if selection.lead(other, fit, fit.floor) > 0)


def _best(fit: LineFit, starts: list[Lines]) -> LineFit:
    """Take a few steps from each start, and refine only the most promising to the end."""
    model = fit.model
    tolerance = model.tolerance(settings.ROUGH_GAIN)
    best, *others = (model.fit(lines, settings.MIN_STEPS, tolerance) for lines in starts)
    for other in others:
        if selection.lead(other, best, fit.floor) > 0:
            best = other
    hopeless = not fit.exact and best.error > fit.error * math.exp(model.tolerance(settings.RECOVERABLE_LOSS))
    return best if best.converged or hopeless else model.fit(best.lines)
