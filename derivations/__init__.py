"""The built-in derivations, one module a paper. Each defines `paper`."""
