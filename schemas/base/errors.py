"""What Keraunic raises when the fault is in its input, not in its code."""


class InputError(ValueError):
    """Bad input. The message names the file, the row or key, the value found, and what to do."""


class NoDataError(InputError):
    """The data do not cover the place or time asked for. That is not the same as no lightning."""


class LimitError(InputError):
    """The input is past one of the limits in `limits.py`."""
