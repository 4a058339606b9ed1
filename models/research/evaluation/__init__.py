"""Error rates of the login's own decision code on a set of recordings.

`people` puts each trial through the quality gate once. `protocols` says who is enrolled from what, and which
model judges them. `logins` runs every attempt, and `comparison` the same ones for a researcher's method,
which `estimators` can make of an estimator. `model_comparison` holds one model against another.
`visits` strings attempts together as the rules allow. `rates` turns outcomes into rates with intervals,
`extras` measures identification, the task check and ageing, and `results` gathers it all.
"""
