"""The interface for writing a derivation. It knows nothing of fatigue."""

from symfat.symbolic.derivation import Derivation
from symfat.symbolic.dimensions import LENGTH, STRESS, TEMPERATURE, TIME, dimension
from symfat.symbolic.functions import (
    Phi,
    erfcx,
    erfcx_fall,
    expm1,
    exprel,
    log1p,
    log_Phi,
    normal_density,
    pcfd,
    probit,
)
from symfat.symbolic.relations import Eq
from symfat.symbolic.rules import (
    bounding,
    changing_variable,
    differentiating,
    integrating,
    satisfying,
    separating,
    solving,
    substituting,
    taking_limit,
    transforming_density,
)
from symfat.symbolic.steps import Cost, Edge, Step, above, at, below

__all__ = [
    "LENGTH",
    "STRESS",
    "TEMPERATURE",
    "TIME",
    "Cost",
    "Derivation",
    "Edge",
    "Eq",
    "Phi",
    "Step",
    "above",
    "at",
    "below",
    "bounding",
    "changing_variable",
    "differentiating",
    "dimension",
    "erfcx",
    "erfcx_fall",
    "expm1",
    "exprel",
    "integrating",
    "log1p",
    "log_Phi",
    "normal_density",
    "pcfd",
    "probit",
    "satisfying",
    "separating",
    "solving",
    "substituting",
    "taking_limit",
    "transforming_density",
]
