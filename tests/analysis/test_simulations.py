"""The kernels against simulations that share no formula with them. Each also rejects a wrong model."""

import math
import tracemalloc

import numpy as np
import pytest

from symfat.analysis import Spectrum, simulation
from symfat.analysis.fitting.laws import Law
from symfat.generated import first_passage, rice_crossing, sn_life, stress_strength, two_stage_fracture

SURE = {"confidence": 0.999}


def holds(estimates, values):
    return all(value in estimate for estimate, value in zip(estimates, values, strict=True))


def crossing_study(band, deviations, time, paths):
    spectrum = Spectrum(band, (1, 1))
    moments = [spectrum.moment(order) for order in range(3)]
    std = math.sqrt(moments[0])
    load = (deviations * std, 0, std, rice_crossing.effective_frequency(moments[0], moments[2]))
    result = simulation.simulate_crossings(spectrum, load[0], [time], paths=paths, **SURE)
    assert rice_crossing.level_crossings(1, *load) in result.rate
    assert 2 * rice_crossing.level_crossings(1, *load) not in result.rate
    assert rice_crossing.start_probability(*load[:3]) in result.start_above
    estimates = [rice_crossing.level_crossings(time, *load), rice_crossing.poisson_probability(time, *load)]
    return (
        result.failure[0],
        *estimates,
        rice_crossing.vanmarcke_probability(time, *load, rice_crossing.bandwidth(*moments)),
    )


def test_a_broad_band_crosses_as_a_poisson_stream():
    simulated, bolotin, poisson, vanmarcke = crossing_study((0, 2), 3, 50, 3000)
    assert holds([simulated] * 2, [poisson, vanmarcke])
    assert bolotin > simulated.high


def test_a_narrow_band_crosses_in_clumps():
    simulated, bolotin, poisson, vanmarcke = crossing_study((0.95, 1.05), 3, 50, 3000)
    assert simulated.high < poisson < bolotin
    # Vanmarcke's correction is empirical, so it is held to being close, not to the interval.
    assert vanmarcke == pytest.approx(simulated.value, rel=0.2)


def test_nuclei_and_growth_settle_the_erratum_of_3_5():
    material = {"stress": 100, "s0": 20, "sc": 110, "t0": 1e4, "tc": 3e5, "beta": 2, "volume_ratio": 1.5}
    paris = {"initial_length": 1e-3, "c": 2e-11, "n": 3, "gamma": 1.1, "period": 1}
    times, lengths = np.array([3e5, 4e5, 5e5]), np.array([1.5e-3, 4e-3, 1e-2])
    result = simulation.simulate_two_stage(times, lengths, m=4, critical_length=0.02, **material, **paris, **SURE)

    def life_cdf(time, length):
        return two_stage_fracture.life_cdf(
            time, alpha=8, growth=two_stage_fracture.growth_time(length, stress=100, **paris), **material
        )

    assert holds(result.broken, life_cdf(times, 0.02))
    as_printed = life_cdf(times[-1], lengths)
    assert holds(result.longer, as_printed)
    assert not any(1 - value in estimate for value, estimate in zip(as_printed, result.longer, strict=True))


@pytest.mark.parametrize("diffusion", [40, 2, 0.02])
def test_diffusion_paths(diffusion):
    times = np.array([1, 4.7, 5, 5.3, 12])
    result = simulation.simulate_first_passage(times, 10, 2, diffusion, paths=30_000, **SURE)
    assert holds(result.reached, first_passage.cdf(times, 10, 2, diffusion))
    assert not holds(result.reached, first_passage.cdf(times, 10, 2, 2 * diffusion))
    assert holds([result.mean, result.variance], [first_passage.mean(10, 2), first_passage.variance(10, 2, diffusion)])


def test_paris_growth_cycle_by_cycle():
    paris = {"stress_std": 40, "c": 1e-11, "n": 3.5, "gamma": 1.2, "period": 0.1}
    independent, correlated = (
        simulation.simulate_paris_cycles(300, initial_length=2e-3, correlation=rho, **paris, **SURE) for rho in (0, 0.9)
    )
    drift, diffusion = first_passage.paris_drift(**paris), first_passage.paris_diffusion(**paris)
    assert holds([independent.drift, independent.diffusion, correlated.drift], [drift, diffusion, drift])
    assert correlated.diffusion.low > 5 * diffusion


@pytest.mark.parametrize(("name", "shape"), [("normal", 0.35), ("lognormal", 0.2), ("weibull", 6), ("loglogistic", 9)])
def test_sampled_endurance_limits(name, shape):
    law, cycles = Law(name, sn_life), np.array([0, 3e5, 2e6, 1e7])
    median = law.median(300, 250, 1e7, 7, *([] if name == "normal" else [shape]))
    result = simulation.simulate_sn_lives(
        name, cycles, stress=300, endurance_limit=250, base_cycles=1e7, m=7, shape=shape, **SURE
    )
    assert holds(result, law.cdf(cycles, median, 7, shape))
    assert not holds(result, law.cdf(cycles, 1.1 * median, 7, shape))


@pytest.mark.parametrize("correlation", [0, 0.6, -1])
def test_sampled_strength_and_stress(correlation):
    result = simulation.simulate_stress_strength(400, 30, 320, 40, correlation, **SURE)
    assert stress_strength.reliability(400, 30, 320, 40, correlation) in result
    assert stress_strength.failure_probability(400, 30, 320, 40, correlation) not in result


def test_seeded_and_in_bounded_memory():
    peaks, results = [], []
    for paths in (200_000, 200_000, 2_000_000):
        tracemalloc.start()
        results.append(simulation.simulate_stress_strength(1, 1, 0, 1, paths=paths))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert results[0] == results[1] != results[2]
    assert peaks[2] < 1.2 * peaks[1]
