"""`linespec.fit` and `linespec fit`: find the lines in a user's record, and fill its gaps.

api        the public function, which the command also calls
analysis   from a record to a result
model      baseline + steady lines + unsteady tones; the only module that calls into `sbl-varpro`
selection  where steady lines give way to another model, by the criterion in `evidence`
unsteady   fits one tone that starts, stops, drifts or swells
subbands   fits a long record band by band, at a lower rate
listing    the rows and the notes that the user sees
filling    the values in the gaps
"""
