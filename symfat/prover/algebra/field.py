"""The field in which expressions are compared.

An expression becomes a rational function of generators: symbols, logarithms, exponentials, roots and
opaque calls. A new logarithm is split over irreducible factors, and a new exponential is written through
the earlier ones whenever its exponent is a rational combination of theirs, as in Risch's structure theorem.
Every move is an identity on the principal branch, so a zero result is a proof. A relation that is missed
only leaves a true claim unproved.
"""

from collections.abc import Hashable
from dataclasses import dataclass, field

from flint import fmpq, fmpq_mpoly_ctx, fmpz

from symfat.prover.algebra.ratio import Polynomial, Ratio, TooLarge, Unsupported, linear_combination, variables_of
from symfat.prover.algebra.signs import Generator, Signs

_LARGEST_POWER = 400


class Restart(Exception):
    """The layout has changed, and the field must be built again."""


@dataclass
class Layout:
    """What earlier attempts have learnt: how many generators are needed, and which roots of them."""

    size: int = 24
    roots: dict[Hashable, int] = field(default_factory=dict)


class Field:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._ring = fmpq_mpoly_ctx.get(("g", layout.size), "lex")
        self.relations: list[Polynomial] = []
        self.generators: dict[int, Generator] = {}
        self.signs = Signs(self)
        self.has_kink = False

    def number(self, value: fmpq | int) -> Ratio:
        return Ratio.of(self._ring.constant(value))

    def variable(self, index: int) -> Ratio:
        return Ratio.of(self._ring.gen(index))

    def add(self, generator: Generator) -> Ratio:
        # Later generators lead in the monomial order, so that division by a root's relation reduces it.
        index = self._layout.size - 1 - len(self.generators)
        if index < 0:
            self._layout.size *= 2
            raise Restart
        generator.real = generator.real and all(map(self.is_real, generator.arguments))
        generator.positive = generator.positive and generator.real
        self.generators[index] = generator
        return self.variable(index)

    def symbol(self, key: Hashable, positive: bool) -> Ratio:
        """A free variable. A positive one is held as a power of its finest root."""
        return self.add(Generator("symbol", key=key, positive=positive)) ** self._root(key)

    def call(self, generator: Generator) -> Ratio:
        """An opaque function value, shared with any equal one."""
        for index, other in self.of_kind(generator.kind):
            if other.key == generator.key and self.all_equal(other.arguments, generator.arguments):
                return self.variable(index)
        return self.add(generator)

    def of_kind(self, kind: str) -> list[tuple[int, Generator]]:
        return [(index, generator) for index, generator in self.generators.items() if generator.kind == kind]

    def is_real(self, value: Ratio) -> bool:
        return all(self.generators[index].real for index in value.variables())

    def is_zero(self, value: Ratio) -> bool:
        return bool(self.reduced(value).top.is_zero())

    def all_equal(self, these: tuple[Ratio, ...], those: tuple[Ratio, ...]) -> bool:
        return len(these) == len(those) and all(self.is_zero(a - b) for a, b in zip(these, those, strict=True))

    def depends(self, polynomial: Polynomial, on: set[int]) -> bool:
        for index in variables_of(polynomial):
            generator = self.generators[index]
            parts = [side for argument in generator.arguments for side in (argument.top, argument.bottom)]
            if index in on or any(self.depends(part, on - generator.binds) for part in parts):
                return True
        return False

    def reduced(self, value: Ratio) -> Ratio:
        if not self.relations:
            return value
        return Ratio.of(self._remainder(value.top), self._remainder(value.bottom))

    def power(self, base: Ratio, exponent: int) -> Ratio:
        if abs(exponent) > _LARGEST_POWER and len(base.top) + len(base.bottom) > 2:
            raise TooLarge
        return base**exponent

    def log(self, value: Ratio) -> Ratio:
        value = self.reduced(value)
        if value.top.is_zero():
            raise ZeroDivisionError
        coefficient, factors = value.top.factor()
        divisor, divisors = value.bottom.factor()
        coefficient /= divisor
        total = self._log_of_rational(abs(coefficient))
        unsigned = self.number(1 if coefficient > 0 else -1)
        for polynomial, power in [*factors, *((p, -k) for p, k in divisors)]:
            factor = Ratio.of(polynomial)
            sign = self.signs.of(factor)
            if sign:
                total += self._log_of_factor(factor * sign) * power
                unsigned *= sign ** (power % 2)
            elif self.is_real(factor):
                unsigned *= factor ** (power % 2)
                if power // 2:
                    self.has_kink = True
                    total += self._new_log(factor**2, real=True) * (power // 2)
            else:
                unsigned *= factor**power
        if unsigned.constant() == 1:
            return total
        if not unsigned.bottom.is_one():
            raise Unsupported("the logarithm of a complex quotient")
        real = self.signs.of(unsigned) == 1
        self.has_kink |= not real
        return total + self._new_log(unsigned, real)

    def exp(self, exponent: Ratio) -> Ratio:
        exponent = self.reduced(exponent)
        known = [*self.of_kind("log"), *self.of_kind("exp"), *self.of_kind("lambert")]
        basis = [g.arguments[0] if g.kind == "exp" else self.variable(index) for index, g in known]
        weights = self._weights(exponent, basis)
        if weights is None:
            key = ("exp", len(self.of_kind("exp")))
            root = self._root(key)
            logs = (log for index, log in self.of_kind("log") if index in exponent.variables())
            touches = any(self._may_be_zero(log) for log in logs)
            return self.add(Generator("exp", (exponent / root,), key, positive=True, touches_zero=touches)) ** root
        result = self.number(1)
        for (index, generator), weight in zip(known, weights, strict=True):
            if weight != 0:
                result *= self._exp_of_multiple(index, generator, weight)
        return self.reduced(result)

    def _exp_of_multiple(self, index: int, generator: Generator, weight: fmpq) -> Ratio:
        if generator.kind == "lambert":
            if weight.q != 1:
                raise Unsupported("a root of the exponential of Lambert's function")
            return (generator.arguments[0] / self.variable(index)) ** (int(weight.p) * _sign_of_lambert(generator))
        base = self.variable(index) if generator.kind == "exp" else generator.arguments[0]
        if weight.q == 1:
            return self.power(base, int(weight.p))
        inner = self._as_generator(base)
        if inner is not None and inner.kind == "symbol" and inner.positive:
            raise self._refine(inner.key, int(weight.q))
        steps = weight * self._root(generator.key)
        if generator.kind == "exp" or steps.q != 1:
            raise self._refine(generator.key, int(weight.q if generator.kind == "exp" else steps.q))
        degree = self._root(generator.key)
        count = len(self.generators)
        touches = self._may_be_zero(generator)
        root = self.call(Generator("root", (base,), generator.key, True, generator.real, touches_zero=touches))
        if len(self.generators) > count:
            self.relations.append((root**degree - base).top)
        whole, part = divmod(int(steps.p), degree)
        return self.power(base, whole) * root**part

    def _may_be_zero(self, logarithm: Generator) -> bool:
        """Whether the argument of a real logarithm may touch 0, so that its powers do."""
        return logarithm.real and self.signs.of(logarithm.arguments[0], strict=True) != 1

    def _weights(self, target: Ratio, basis: list[Ratio]) -> list[fmpq] | None:
        common = target.bottom
        for value in basis:
            common *= value.bottom / common.gcd(value.bottom)
        tops = [self._remainder(value.top * (common / value.bottom)) for value in (*basis, target)]
        return linear_combination(tops[-1], tops[:-1])

    def _log_of_rational(self, value: fmpq) -> Ratio:
        total = self.number(0)
        for whole, direction in ((value.p, 1), (value.q, -1)):
            for prime, power in fmpz(whole).factor_smooth(20):
                total += self._new_log(self.number(prime), real=True) * (direction * int(power))
        return total

    def _log_of_factor(self, factor: Ratio) -> Ratio:
        """The logarithm of an irreducible factor that is known to be positive."""
        generator = self._as_generator(factor)
        if generator is not None and generator.kind == "exp":
            return generator.arguments[0]
        if generator is not None and generator.kind == "lambert":
            return self.log(generator.arguments[0]) - factor * _sign_of_lambert(generator)
        if generator is not None and generator.kind == "root":
            return self._new_log(generator.arguments[0], real=True) / self._root(generator.key)
        return self._new_log(factor, real=True)

    def _new_log(self, argument: Ratio, real: bool) -> Ratio:
        logs = self.of_kind("log")
        for index, generator in logs:
            if self.is_zero(generator.arguments[0] - argument):
                return self.variable(index)
        return self.add(Generator("log", (argument,), ("log", len(logs)), real=real))

    def _as_generator(self, value: Ratio) -> Generator | None:
        indices = value.variables()
        if len(indices) == 1 and (value - self.variable(min(indices))).top.is_zero():
            return self.generators[min(indices)]
        return None

    def _remainder(self, polynomial: Polynomial) -> Polynomial:
        for relation in reversed(self.relations):
            polynomial %= relation
        return polynomial

    def _root(self, key: Hashable) -> int:
        return self._layout.roots.get(key, 1)

    def _refine(self, key: Hashable, factor: int) -> Exception:
        self._layout.roots[key] = self._root(key) * factor
        if self._root(key) > _LARGEST_POWER:
            return Unsupported(f"a root of degree {self._root(key)}")
        return Restart()


def _sign_of_lambert(generator: Generator) -> int:
    """Its variable and its argument are the sizes of W and of W's argument, which have this sign."""
    assert isinstance(generator.key, tuple)
    return int(generator.key[1])
