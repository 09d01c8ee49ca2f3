"""How long a part lasts under a load."""
