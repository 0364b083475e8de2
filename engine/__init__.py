"""Short-rate models: simulate, calibrate and price.

Rates are decimals, time is in years, and yields are continuously compounded. The names listed
here are supported for good; the modules below them are not.
"""

from engine import modelling, studies
from engine.calibration import calibrate, estimate
from engine.curves.files import read_curve
from engine.curves.smith_wilson import smith_wilson
from engine.curves.svensson_fit import fit_svensson
from engine.curves.zero import zero_curve
from engine.data import RatePanel, read_rates
from engine.data.examples import load_example
from engine.data.volatilities.files import read_volatilities
from engine.data.volatilities.quotes import Volatilities
from engine.errors import InputError
from engine.models.afns import AFNS
from engine.models.canonical_two_factor import CanonicalTwoFactor
from engine.models.cir import CIR
from engine.models.ckls import CKLS
from engine.models.convergence import Convergence
from engine.models.convergence_cir import ConvergenceCIR
from engine.models.convergence_ckls import ConvergenceCKLS
from engine.models.dothan import Dothan
from engine.models.fong_vasicek import FongVasicek
from engine.models.hull_white import HullWhite
from engine.models.shape import curve_shape
from engine.models.shifted import Shifted
from engine.models.structure import canonical_form, short_long_form
from engine.models.two_factor_cir import TwoFactorCIR
from engine.models.two_factor_mixed import TwoFactorMixed
from engine.models.two_factor_vasicek import TwoFactorVasicek
from engine.models.vasicek import Vasicek
from engine.options.fit import calibrate_to_options
from engine.pricing.instruments.bonds import Bond, BondOption
from engine.pricing.instruments.swaps import Cap, Swap, Swaption
from engine.pricing.scenarios import Scenarios
from engine.pricing.valuation import bond_option, price
from engine.simulation.paths import simulate

__all__ = [
    "AFNS",
    "CIR",
    "CKLS",
    "Bond",
    "BondOption",
    "CanonicalTwoFactor",
    "Cap",
    "Convergence",
    "ConvergenceCIR",
    "ConvergenceCKLS",
    "Dothan",
    "FongVasicek",
    "HullWhite",
    "InputError",
    "RatePanel",
    "Scenarios",
    "Shifted",
    "Swap",
    "Swaption",
    "TwoFactorCIR",
    "TwoFactorMixed",
    "TwoFactorVasicek",
    "Vasicek",
    "Volatilities",
    "bond_option",
    "calibrate",
    "calibrate_to_options",
    "canonical_form",
    "curve_shape",
    "estimate",
    "fit_svensson",
    "load_example",
    "modelling",
    "price",
    "read_curve",
    "read_rates",
    "read_volatilities",
    "short_long_form",
    "simulate",
    "smith_wilson",
    "studies",
    "zero_curve",
]
