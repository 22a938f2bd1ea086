"""Faultcast's own forecaster: a release's recent rate, corrected for what usually happens next.

`forecaster.py` is the way in. A forecast from an *origin*, the start of a week, takes these steps:

1. `history` is all that is known of a source, and `lineup` its releases as they stood then.
2. `situation` describes each live release by its recent rate and its `features`.
3. `network` makes a first guess of the totals up to five horizons, the `knots`. Its weights are
   the `experience` of other trackers, which `training` learns beforehand.
4. `adaptation` corrects the guess, by a `ridge` regression on how it missed on this source.
5. `record` gathers the errors of past forecasts, and `calibration` makes intervals of them.
6. `knots` fills in the weeks between the horizons. The result has one of the shapes in `bands`.

`decision` and `signs` read a forecast. `replay` tests it on the past, against the `baselines`.

A constant that is set *by trial* has no derivation: it was chosen while looking at the scores of
`benchmarks/forecasts.py`. Run that again if you change one, and raise `experience.METHOD`.
"""
