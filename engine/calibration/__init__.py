"""Estimators and curve fits, and how far their results can be trusted.

A fit passes through the modules in this order:

    the request   api, request, methods, inputs; sample and clock take the data from a panel
    the problem   problem; layout finds which parameter sets which term of the SDE
    the criteria  curves (F), likelihood (a history), filtering (Kalman), hjm (bill prices)
    the solvers   solver picks one:
                    closed forms  gaussian_leg, on gaussian_sums
                    searches      nesting, orders and kalman, on chart, criteria, starts,
                                  optimise and symmetry
                    HJM           bills
    the result    fit, evaluation, notes
    on demand     scan, profiles, bias, and uncertainty with covariance and intervals

Beside them stand frontier (a series of fits), svensson with svensson_search and svensson_descent,
and two descriptions of data: diagnostics and principal_components.
"""

from engine.calibration.api import calibrate, estimate

__all__ = ["calibrate", "estimate"]
