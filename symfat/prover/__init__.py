"""The prover: a rule turns a step into obligations, and exact algebra meets them."""
