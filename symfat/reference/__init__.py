"""High-precision values of the derived forms, and the scoring of generated code against them."""
