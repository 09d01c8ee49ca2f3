"""Certified integrals and limits, and the rewriting of a claim by its premises."""
