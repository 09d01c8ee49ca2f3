"""Ball arithmetic on expressions: values, sample points and counterexamples."""
