"""The derivations that come with symfat, in the order in which they are shown."""

NAMES = (
    "rice_crossing",
    "stress_strength",
    "damage_summation",
    "two_stage_fracture",
    "first_passage",
    "sn_life",
    "spectral_damage",
    "fatigue_limit",
)
