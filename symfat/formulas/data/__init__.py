"""Kernels that take data: what their arrays are, how long they must be, and how their formulas are differentiated."""
