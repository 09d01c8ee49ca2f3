"""Reference values of integrals, sums and roots. They share no numerical method with the generated code."""

from dataclasses import replace

import sympy as sp

from symfat.numeric.arithmetic import BALLS
from symfat.numeric.open_forms.integrals import integral
from symfat.numeric.open_forms.roots import root
from symfat.numeric.open_forms.sums import total
from symfat.symbolic.open_forms import Root

WITH_OPEN_FORMS = replace(BALLS, operators={sp.Integral: integral, sp.Sum: total, Root: root})
