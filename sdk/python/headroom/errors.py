"""What the client raises."""


class Error(Exception):
    """A run or a plugin failed."""


class InputError(Error, ValueError):
    """The data or the flags are at fault."""


class HeadroomWarning(UserWarning):
    """A warning of the command."""
