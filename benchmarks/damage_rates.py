"""Hold each spectral rate of damage against rainflow counts of simulated Gaussian paths."""

import numpy as np
from timing import markdown

from symfat import analysis
from symfat.analysis.lives.rainflow import rainflow
from symfat.parallel import map_over_cores

SAMPLES, SAMPLES_A_FASTEST_CYCLE, PATHS = 2**23, 32, 4
SLOPES = (3, 5, 10)
HERTZ = np.linspace(0.001, 4, 4000)


def two_bands(ratio: float, share: float) -> tuple[list[float], list[float]]:
    """The faster band has that share of the variance."""
    slow, fast = (1 - share) / 0.2, share / (0.2 * ratio)
    edges = [0.9, 0.9, 1.1, 1.1, 0.9 * ratio, 0.9 * ratio, 1.1 * ratio, 1.1 * ratio]
    return edges, [0, slow, slow, 0, 0, fast, fast, 0]


SPECTRA = {
    "Flat, 0.95 to 1.05 Hz": ([0.95, 1.05], [1, 1]),
    "Flat, 0.5 to 1.5 Hz": ([0.5, 1.5], [1, 1]),
    "Flat, 0 to 2 Hz": ([0, 2], [1, 1]),
    "An oscillator with 5 % damping": (HERTZ, 1 / ((1 - HERTZ**2) ** 2 + (0.1 * HERTZ) ** 2)),
    "Falling as 1/f² over two decades": (np.geomspace(0.1, 10, 400), np.geomspace(0.1, 10, 400) ** -2),
    "Bands at 1 and 3 Hz, equal": two_bands(3, 0.5),
    "Bands at 1 and 10 Hz, equal": two_bands(10, 0.5),
    "The same, a tenth in the faster": two_bands(10, 0.1),
    "The same, a hundredth in the faster": two_bands(10, 0.01),
    "The same, nine tenths in the faster": two_bands(10, 0.9),
}


def row(name: str) -> list[str]:
    spectrum = analysis.Spectrum(*SPECTRA[name], interpolation="linear")
    rate = SAMPLES_A_FASTEST_CYCLE * float(spectrum.hertz[-1])
    variances = np.diff(spectrum.variance_below((np.arange(SAMPLES // 2 + 2) - 0.5) * rate / SAMPLES))
    counted = []
    for seed in range(PATHS):
        noise = np.random.default_rng(seed).standard_normal(2 * len(variances)).view(complex)
        cycles = rainflow(np.fft.irfft(np.sqrt(variances.clip(0)) * noise * SAMPLES / 2))
        counted.append([cycles.counts @ cycles.amplitudes**m * rate / SAMPLES for m in SLOPES])
    lives = [analysis.life(spectrum, limit=1, slope=m, base_cycles=1) for m in SLOPES]
    ratios = [
        " / ".join(f"{rate / mean:.2f}" for rate in life.damage_rate.values())
        for life, mean in zip(lives, np.mean(counted, axis=0), strict=True)
    ]
    error = np.max(np.std(counted, axis=0, ddof=1) / np.mean(counted, axis=0)) / PATHS**0.5
    return [name, f"{lives[0].alpha2:.2f}", *ratios, f"{error:.0%}"]


if __name__ == "__main__":
    print("Narrow band / Dirlik / Tovo-Benasciutti, each over the rainflow rate.\n")
    header = ["Spectrum", "α₂", *(f"m = {m}" for m in SLOPES), "standard error"]
    print(markdown(header, list(map_over_cores(row, list(SPECTRA)))))
