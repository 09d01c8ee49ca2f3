"""A second opinion on a step, from numeric models of its assumptions. It uses nothing of the prover.

Free symbols are sampled, defined quantities are computed from their equations, and the claim is evaluated as
it is written.
"""

from symfat.witness.examining import WitnessResult, examine, steps_in_view

__all__ = ["WitnessResult", "examine", "steps_in_view"]
