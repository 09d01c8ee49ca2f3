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
    "\n".join(["# Simulated by simulate_data.py", "Stress amplitude (MPa),Cycles,Result", *rows, ""])
)
(HERE / "spectrum.csv").write_text(
    "# Simulated: a made-up resonance\nFrequency (Hz),PSD (MPa^2/Hz)\n5,2\n18,10\n20,150\n22,10\n40,1\n"
)
(HERE / "histogram.csv").write_text(
    "# Simulated: a made-up day of traffic\nStress range (MPa),Cycles per day\n20,9000\n40,1200\n60,150\n80,12\n100,1\n"
)

# ln N = 26 - 3 ln(S - g) + 0.25 e, where ln g is normal about ln 200 with a deviation of 0.04.
stress = np.repeat([400, 330, 280, 250, 230, 215], 10)
excess = np.maximum(stress - random.lognormal(np.log(200), 0.04, stress.size), 1e-9)
lives = np.exp(26 - 3 * np.log(excess) + 0.25 * random.standard_normal(stress.size))
rows = [f"{s},{min(life, 2e7):.0f},{int(life > 2e7)}" for s, life in zip(stress, lives, strict=True)]
(HERE / "curved_specimens.csv").write_text(
    "\n".join(["# Simulated by simulate_data.py", "Stress amplitude (MPa),Cycles,Runout", *rows, ""])
)
