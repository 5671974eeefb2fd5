"""What poslp raises and warns."""


class InputError(ValueError):
    """Bad input. The message names the argument and position, or the file and line."""

    __module__ = "poslp"


class NotPositiveError(InputError):
    """A valid LP that is outside the class that poslp solves."""

    __module__ = "poslp"


class Notice(UserWarning):
    """The input was read in a way that the caller should know of."""

    __module__ = "poslp"
