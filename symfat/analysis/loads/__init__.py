"""A stationary load, given as a spectrum or as a record."""
