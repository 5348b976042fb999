"""A first look at the rows, by ranks and counts, so that it trusts no error law.

sentinels, duplicates                  rows that are no observations
opening, excursions, descent           high stretches that the curve passes under
segmentation                           change points, which it finds with the files below
    outliers, isolated                 rows far below the others
    splitting, runs_test               straight pieces,
    merging, best_cut                  and as few as will do
    break_test, cubic, break_location  which of their knots are breaks, and where those lie
    clusters, autocorrelation          errors that come in bursts
    curvature                          what the knots say of the floor's bends
thinning, bands                        the rows that the envelope rests on
"""
