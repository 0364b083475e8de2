"""Comparisons of models on data, and experiments on simulated data whose truth is known."""

from engine.studies.bill_experiment import BillExperiment
from engine.studies.comparison import compare_models
from engine.studies.euler_study import EulerStudy
from engine.studies.forecasts import compare_forecasts
from engine.studies.sampling_study import SamplingStudy
from engine.studies.stability import compare_windows

__all__ = [
    "BillExperiment",
    "EulerStudy",
    "SamplingStudy",
    "compare_forecasts",
    "compare_models",
    "compare_windows",
]
