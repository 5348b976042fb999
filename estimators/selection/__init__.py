"""From a sample to an envelope, a rate, and the alternatives that the interval must allow for.

screening, baseline               which rows count, by the survey
boundary                          the fit; with nothing given, it hands over to
    default_fit                   which chooses among the candidates
    forms, default_straight       flat and straight floors
    default_curve                 curves
    edge_tests, edge_correction   soft and heaped edges
ladder, comparison, paper         Lepski's method for the smoothness
undersmoothing, misplacement,
under_excursions                  what the fit may have missed
"""
