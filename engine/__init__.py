"""Short-rate models: simulate, calibrate and price.

Rates are decimals, time is in years, and yields are continuously compounded. The names listed
here are supported for good; the modules below them are not.
"""

from engine.calibration.svensson import fit_svensson
from engine.data import read_rates
from engine.data.examples import load_example
from engine.errors import InputError
from engine.models.canonical_two_factor import CanonicalTwoFactor
from engine.models.cir import CIR
from engine.models.ckls import CKLS
from engine.models.convergence import Convergence
from engine.models.convergence_cir import ConvergenceCIR
from engine.models.convergence_ckls import ConvergenceCKLS
from engine.models.dothan import Dothan
from engine.models.fong_vasicek import FongVasicek
from engine.models.shifted import Shifted
from engine.models.two_factor_cir import TwoFactorCIR
from engine.models.two_factor_vasicek import TwoFactorVasicek
from engine.models.vasicek import Vasicek
from engine.simulation.paths import simulate

__all__ = [
    "CIR",
    "CKLS",
    "CanonicalTwoFactor",
    "Convergence",
    "ConvergenceCIR",
    "ConvergenceCKLS",
    "Dothan",
    "FongVasicek",
    "InputError",
    "Shifted",
    "TwoFactorCIR",
    "TwoFactorVasicek",
    "Vasicek",
    "fit_svensson",
    "load_example",
    "read_rates",
    "simulate",
]
