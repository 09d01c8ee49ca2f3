"""Answers from an engineer's own data, computed with the generated kernels."""

from symfat.analysis.crossings.assessment import assess
from symfat.analysis.fitting.first_passage import fit_first_passage
from symfat.analysis.fitting.sn import fit
from symfat.analysis.lives.fracture import nucleation_probability, threshold_growth_time
from symfat.analysis.lives.histories import time_to_failure
from symfat.analysis.lives.life import life
from symfat.analysis.loads.histogram import Histogram
from symfat.analysis.loads.record import Record
from symfat.analysis.loads.spectrum import Spectrum
from symfat.analysis.tables.histograms import read_histogram
from symfat.analysis.tables.records import read_record
from symfat.analysis.tables.specimens import read_specimens
from symfat.analysis.tables.spectra import read_spectrum

__all__ = [
    "Histogram",
    "Record",
    "Spectrum",
    "assess",
    "fit",
    "fit_first_passage",
    "life",
    "nucleation_probability",
    "read_histogram",
    "read_record",
    "read_specimens",
    "read_spectrum",
    "threshold_growth_time",
    "time_to_failure",
]
