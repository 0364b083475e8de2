"""What the pricing tests share."""

import tracemalloc

import engine
from engine.curves.svensson import SvenssonCurve

CURVE = SvenssonCurve(0.03, -0.036, 0.01, 0.02, 1.5, 7.0)  # negative at the short end
FELLER_BROKEN = engine.CIR(kappa=0.3, theta=0.03, sigma=0.3, lam=-0.4, r0=0.02)

CLOSED_FORM = {
    "vasicek": engine.Vasicek(0.3, 0.05, 0.015, -0.2, 0.02),
    "negative rates": engine.Vasicek(0.2, -0.01, 0.008, 0.1, -0.015),
    "explosive": engine.Vasicek(-0.1, 0.02, 0.006, 0.1, 0.02),
    "ho-lee": engine.Shifted(engine.Vasicek(kappa=0.0), CURVE),
    "cir": engine.CIR(0.4, 0.05, 0.08, -0.7, 0.03),
    "feller broken": FELLER_BROKEN,
    "cir, negative pricing speed": engine.CIR(0.1, 0.04, 0.1, -2.0, 0.03),
    "cir++": engine.Shifted(FELLER_BROKEN, CURVE),
    "convergence": engine.Convergence(rho=0.5, lam_d=0.3, lam_e=-0.2),
    "g2++": engine.Shifted(engine.TwoFactorVasicek(rho=-0.7), CURVE),
    "rho = -1": engine.TwoFactorVasicek(rho=-1.0, sigma2=0.03),
    "rho = 1": engine.TwoFactorVasicek(rho=1.0),
    "canonical": engine.CanonicalTwoFactor(delta1=-0.004),
}


def peak_bytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
