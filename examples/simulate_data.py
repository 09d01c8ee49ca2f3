"""Writes the simulated example tables that stand beside this file. None of them is a measurement."""

from pathlib import Path

import numpy as np

HERE = Path(__file__).parent
random = np.random.default_rng(7)

# A lognormal endurance limit of 250 MPa at 1e7 cycles, with m = 10 and V = 0.05.
stress = np.repeat([360, 330, 300, 280, 260], 6)
lives = 1e7 * (250 * random.lognormal(-(0.05**2) / 2, 0.05, stress.size) / stress) ** 10
rows = [
    f"{s},{min(life, 1e7):.0f},{'runout' if life > 1e7 else 'failed'}" for s, life in zip(stress, lives, strict=True)
]
(HERE / "specimens.csv").write_text(
    "\n".join(["# Simulated by simulate_data.py", "Stress (MPa),Cycles,Result", *rows, ""])
)
(HERE / "spectrum.csv").write_text(
    "# Simulated: a made-up resonance\nFrequency (Hz),PSD (MPa^2/Hz)\n5,2\n18,10\n20,150\n22,10\n40,1\n"
)
