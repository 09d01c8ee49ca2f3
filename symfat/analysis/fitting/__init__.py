"""Maximum-likelihood fits, on the generated derivatives."""
