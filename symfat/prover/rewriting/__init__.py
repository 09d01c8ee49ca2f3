"""Putting premises into an expression and carrying out its calculus, with every side condition raised."""
