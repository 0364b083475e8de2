"""Models declared outside the package, which use what the shipped ones leave unused."""

from dataclasses import make_dataclass

from engine import modelling as m
from engine.modelling import Dynamics, Factor


def declared(base, state, *factors, **options):
    """A model on `base` whose only fields are today's factors."""
    fields = [(f"x{i}", float, m.state(x, f"x{i}")) for i, x in enumerate(state, 1)]
    body = {"declare": lambda _: Dynamics(factors, **options)}
    return make_dataclass("Own", fields, bases=(base,), namespace=body, frozen=True)()


OWN_MODELS = {
    "three gaussian factors that oscillate": declared(
        m.GaussianModel,
        (0.02, 0.01, -0.01),
        Factor(0.01, (0.4, 0.9, 0), 0.02, premium=-0.004),
        Factor(0.0, (-0.8, 0.3, 0.2), 0.015, premium=0.2, premium_power=1, weight=-0.5),
        Factor(0.002, (0, 0, 1.0), 0.03, weight=0.7, risk_neutral=(0.01, (0.1, 0, 0.5))),
        correlations={(1, 2): -0.6, (3, 1): 0.4},
        offset=0.01,
    ),
    "three coupled affine factors": declared(
        m.RiccatiModel,
        (0.02, 0.03, 0.0),
        Factor(0.0, (0.8, -0.4, -0.3), 0.1, premium=0.1, power=0.5, driver=2),
        Factor(0.02, (0, 0.5, 0), 0.12, power=0.5, weight=0.3, risk_neutral=(0.03, (0, 0.4, 0))),
        Factor(0.0, (0, 0.1, 1.0), 0.03, premium=-0.01, weight=-1),
        correlations={(1, 2): -0.7},
        offset=0.005,
    ),
    "three independent affine factors": declared(
        m.RiccatiModel,
        (0.02, 0.03, 0.0),
        Factor(0.01, (0.3, 0, 0), 0.1, premium=-0.1, power=0.5, weight=2),
        Factor(0.02, (0, 0.5, 0), 0.12, power=0.5, weight=0.3),
        Factor(0.001, (0, 0, 0), 0.02, premium=-0.003, weight=0.5),
        offset=-0.03,
    ),
    "a cap less a square-root factor": declared(
        m.RiccatiModel, (0.03,), Factor(0.02, (0.5,), 0.1, power=0.5, weight=-1), offset=0.08
    ),
    "a growing power factor": declared(
        m.PdeModel,
        (2.0,),
        Factor(0.1, (-0.05,), 0.3, power=0.8, weight=0.01, risk_neutral=(0.4, (0.1,))),
        offset=-0.01,
    ),
}
