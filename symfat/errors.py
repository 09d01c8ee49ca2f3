"""The two ways in which symfat says no."""


class InputError(ValueError):
    """What the user gave cannot be used. The message names the cause and the remedy."""


class VerificationError(Exception):
    """A derivation does not stand, so what was asked of it is refused."""
