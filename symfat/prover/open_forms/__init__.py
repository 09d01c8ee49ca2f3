"""Integrals, sums and roots that have no closed form, as the parts of a kernel."""
