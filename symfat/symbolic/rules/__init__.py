"""The rules by which a step follows from earlier ones.

A rule proves nothing itself. It turns a claim into obligations, through the rewriter's primitives and the
lemmas, and the prover then has to meet them. Earlier equations are read from left to right: their left
sides are replaced by their right sides.
"""

from symfat.symbolic.rules.changes import changing_variable, transforming_density
from symfat.symbolic.rules.differential import satisfying, separating
from symfat.symbolic.rules.evaluating import differentiating, integrating, substituting, taking_limit
from symfat.symbolic.rules.monotone import bounding, solving

__all__ = [
    "bounding",
    "changing_variable",
    "differentiating",
    "integrating",
    "satisfying",
    "separating",
    "solving",
    "substituting",
    "taking_limit",
    "transforming_density",
]
