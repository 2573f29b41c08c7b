"""The error and the warning that fastrel raises."""


class ModelError(ValueError):
    """Bad input. The message names the cause and, where there is one, the place."""

    __module__ = "fastrel"


class AccuracyWarning(RuntimeWarning):
    """A result may miss the stated accuracy. The message gives its error estimate."""

    __module__ = "fastrel"
