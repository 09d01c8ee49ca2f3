"""Seeded simulations of the papers' models.

They start from the premises and share no formula with the derivations, so they can show that a model was
encoded rightly, which algebra cannot. Paths are taken in batches, and memory does not grow with their number.
"""

from symfat.analysis.simulation.crossings import simulate_crossings
from symfat.analysis.simulation.estimates import Estimate
from symfat.analysis.simulation.fracture import simulate_two_stage
from symfat.analysis.simulation.passage import simulate_first_passage, simulate_paris_cycles
from symfat.analysis.simulation.strength import simulate_sn_lives, simulate_stress_strength

__all__ = [
    "Estimate",
    "simulate_crossings",
    "simulate_first_passage",
    "simulate_paris_cycles",
    "simulate_sn_lives",
    "simulate_stress_strength",
    "simulate_two_stage",
]
