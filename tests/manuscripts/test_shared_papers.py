"""The built-in derivations against their papers as printed, and public proofs with known errors."""

import pytest
import sympy as sp
from sympy.core.function import AppliedUndef

import symfat
from symfat.manuscripts.links import read_manuscript
from symfat.symbolic import Phi

pytestmark = pytest.mark.long

# For each derivation: its paper, the lines of that file, and the map from printed names to its own. A key with a
# label before it holds in that equation alone.
PAPERS = {
    "two_stage_fracture": ("bolotin", range(1000), {
        "1.1 s": "S", "1.2 nu": "nu(t)", "1.2 psi": "psi(t)", "2.1 Q_k(t)": "Q_k(k, t)", "2.3 F(s, t)": "F(t)",
        "2.3 V": "v * V_0", "2.4 psi": "psi(t)", "2.5 psi": "x", "3.2 t_*": "t", "3.6 c": "c_1",
        "3.6 Derivative(l, t)": "w(l)",
    }),
    "sn_life": ("grinchenko", range(1000), {
        "sigmabar_-1N": "sigmabar(N)", "sigmabar_-1sigma": "sigmabar_b", "sigmabar_-1barsigma": "sigmabar_b",
        "N_sigma": "N_b", "V_1": "V", "V_-1": "V", "sigma_-1N": "sigma", "sigma_ad": "sigma_a", "sigma_a0": "sigma_a",
        "f_u(sigma_-1N/N)": "f_u(sigma)", "f_n(N/sigma_ad)": "f_n(N)", "f_ln(N/sigma_a0)": "f_ln(N)", "4 f_n": "h_n",
        "f_ЛЛР": "h_LL", "Delta_m": "Delta_m(V_N)",
    }),
    "damage_summation": ("osyaev", range(20), {"tau*(sigma(t), T(t))": "tau_*(sigma(t), T(t))", "tau*": "t"}),
    "stress_strength": ("osyaev", range(20, 1000), {
        "R(tau <= t)": "R(t)", "P(tau > t)": "P_t(t)", "P(tau <= t)": "F(t)", "X_i": "X", "M_[sigma]": "M_R",
        "S_[sigma]": "S_R", "10 I": "exp(1)", "13 t": "z",
    }),
    "rice_crossing": ("pitukhin", range(1000), {
        "Y_I(l)": "Y", "2 K_I": "K_l(sigma_0)", "2 sigma": "sigma_0", "3 t": "u", "K_I(t)": "K(t)", "3 K_I(t)": "K(u)",
        "5 upsilon": "V", "P_K_IC": "P_K", "tau": "t", "10 P": "P_B", "11 P": "P_B",
    }),
}  # fmt: skip
# The numbered equations that do not agree, with the reasons. Smolsky's paper has no equation in LaTeX.
EXCEPTIONS = {
    "two_stage_fracture": {
        "2.4": "The print gives no rate at s = s_0 or t = t_0, where the derivation has 0.",
        "3.1": "Unread: a functional is printed as a product of a list.",
        "4.1": "Unread: an integral over a volume.",
    },
    "sn_life": {"5": "Two readings: f is never used plainly as a function.", "7": "Two readings: ln 2 n."},
    "damage_summation": {
        "6": "The print integrates to the life tau*, and the derivation to any time t.",
        "7": "The print has d epsilon, t* and no temperature; the derivation has d tau, t and T(tau).",
    },
    "stress_strength": {
        "7": "The print has X in the integrand and x in the differential; the derivation has one variable.",
        "9": "The print defines P in words; the derivation gives its integral.",
        "11": "Two readings: S[sigma]^2.",
        "12": "Two readings: S[sigma]^2.",
    },
    "rice_crossing": {"12": "The print has N + (t) for N_+(t)."},
}


def shared(root, *parts):
    folder = root.parent / "shared"
    if not folder.joinpath(*parts).exists():
        pytest.skip("It needs ../shared.")
    return folder.joinpath(*parts)


def renamed(node, names, paper):
    """A printed expression in the derivation's quantities."""
    own = {quantity.name: head for head, quantity in paper.quantities.items()} | {"Phi": Phi}
    starred = {name.replace("_*", "_star"): head for name, head in own.items()}

    def meant(text):
        return sp.sympify(text.replace("_*", "_star"), starred)

    def walk(part):
        name = part.name if part.is_Symbol else str(part)
        if name in names:
            return meant(names[name])
        if part.is_Symbol:
            return own[name] if getattr(own.get(name), "is_Symbol", False) else part
        if isinstance(part, AppliedUndef):
            head = own.get(names.get(part.func.name, part.func.name))
            is_usable = isinstance(head, sp.FunctionClass) and len(part.args) in head.nargs
            return (head if is_usable else part.func)(*map(walk, part.args))
        return part.func(*map(walk, part.args)) if part.args else part

    return walk(node)


def are_equal(ours, theirs):
    """Whether they are the same, but for where constant factors stand."""
    if ours.is_Pow and ours.exp == sp.S.Half and theirs.could_extract_minus_sign() is False:
        ours, theirs = ours**2, theirs**2
    return sp.expand(sp.factor_terms(ours) - sp.factor_terms(theirs)) == 0


def agrees(links, label, paper, names):
    """Whether the two ends of the printed chain are those of the step or of its erratum."""
    claims = [link.stated or link.claim for link in links]
    if None in claims:
        return False
    names = names | {key.partition(" ")[2]: value for key, value in names.items() if key.startswith(f"{label} ")}
    step = paper.errata[label].printed if label in paper.errata else paper.by_label[label]
    try:
        left, *rights = (renamed(side, names, paper) for side in (claims[0].left, *(claim.right for claim in claims)))
    except (TypeError, ValueError):
        return False
    return left == step.lhs and any(are_equal(right, step.rhs) for right in rights)


@pytest.mark.parametrize("name", PAPERS)
def test_a_derivation_has_the_equations_that_its_paper_prints(root, name):
    file, lines, names = PAPERS[name]
    numbered = {}
    for link in read_manuscript(shared(root, "papers", f"{file}.md")).links:
        if not link.label.startswith("#") and int(link.location.rpartition(":")[2]) in lines:
            numbered.setdefault(link.label.partition("/")[0], []).append(link)
    paper = symfat.derivation(name)
    assert {label for label, links in numbered.items() if not agrees(links, label, paper, names)} == set(
        EXCEPTIONS[name]
    )


@pytest.mark.parametrize(
    ("page", "wrong"),
    [
        ("old-gam-scal", ["eq:Y-pdf/4"]),
        ("old-gam-xlogx", ["eq:gam-xlogx-s1/1"]),
        ("gam-scal", []),
        ("gam-xlogx", []),
        ("lognorm-pdf", []),
        ("wald-skew", []),
    ],
)
def test_public_proofs(root, page, wrong):
    (result,) = symfat.verify(shared(root, "data", "statproofbook", f"{page}.md"))
    assert [link.label for link in result.failures] == wrong
    assert result.counts["proved"] >= 2
