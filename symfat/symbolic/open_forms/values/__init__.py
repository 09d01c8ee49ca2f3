"""Reference values of integrals, sums and roots. They share no numerical method with the generated code."""

from dataclasses import replace

import sympy as sp

from symfat.symbolic.numeric.arithmetic import BALLS
from symfat.symbolic.open_forms.nodes import Root
from symfat.symbolic.open_forms.values.integrals import integral
from symfat.symbolic.open_forms.values.roots import root
from symfat.symbolic.open_forms.values.sums import total

WITH_OPEN_FORMS = replace(BALLS, operators={sp.Integral: integral, sp.Sum: total, Root: root})
