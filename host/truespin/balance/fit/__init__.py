"""Bayesian regression of the readings on the weights. Read the files in this order:

    observations   the runs as arrays
    regression     reading = baseline + influence @ weights + error, with a flat prior
    prior          what the error may be made of, and how large each part may be
    errors         the covariance of each part
    evidence       how well each combination of sizes (a hypothesis) explains the runs
    draws          samples of the baseline and the influence, over the hypotheses
    posterior      all of that as one object. Nothing else is read from outside

Four files extend the model: `misplacement` to weights that sit badly, `mistakes` to weights that
are not as written, `phases` to amplitudes alone, and `bow` to coast-downs. Two weigh a rig that
has stopped telling the truth: `chain` by its fingerprints, and `sensitivity` by its readings.
"""
