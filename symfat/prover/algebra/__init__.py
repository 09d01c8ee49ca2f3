"""Exact algebra: the normal form in which identities and signs are decided."""
