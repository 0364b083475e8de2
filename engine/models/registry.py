"""Every declared model, by its URL key. A new model needs its file and a line here."""

from engine.models.afns import AFNS
from engine.models.base import DeclaredModel
from engine.models.canonical_two_factor import CanonicalTwoFactor
from engine.models.cir import CIR
from engine.models.ckls import CKLS
from engine.models.convergence import Convergence
from engine.models.convergence_cir import ConvergenceCIR
from engine.models.convergence_ckls import ConvergenceCKLS
from engine.models.dothan import Dothan
from engine.models.fong_vasicek import FongVasicek
from engine.models.two_factor_cir import TwoFactorCIR
from engine.models.two_factor_mixed import TwoFactorMixed
from engine.models.two_factor_vasicek import TwoFactorVasicek
from engine.models.vasicek import Vasicek

_DECLARED: tuple[type[DeclaredModel], ...] = (
    Vasicek,
    CIR,
    CKLS,
    Dothan,
    Convergence,
    ConvergenceCIR,
    ConvergenceCKLS,
    TwoFactorVasicek,
    CanonicalTwoFactor,
    TwoFactorCIR,
    TwoFactorMixed,
    FongVasicek,
    AFNS,
)
MODELS = {model.key: model for model in _DECLARED}
