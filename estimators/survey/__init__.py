"""A first look at the rows, by ranks and counts, so that it trusts no error law.

sentinels, duplicates                  rows that are no observations
opening, excursions, descent           high stretches that the curve passes under
segmentation                           change points, which it finds with the files below
    outliers, isolated                 rows far below the others
    pieces, runs_test, best_cut        straight pieces
    break_test, cubic, break_location  which of their knots are breaks, and where those lie
    clusters, autocorrelation          errors that come in bursts
    curvature                          what the knots say of the floor's bends
thinning, bands                        the rows that the envelope rests on
"""
