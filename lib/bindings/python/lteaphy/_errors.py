"""The exceptions. An argument of the wrong type raises Python's own TypeError."""


class Error(Exception):
    """The base of the package's exceptions. A failed CRC is a result, not an error."""


class ArgumentError(Error, ValueError):
    """An argument or a field is out of range, or does not fit the others."""


class LengthError(ArgumentError):
    """An array has the wrong length or shape."""


class SignalError(ArgumentError):
    """A sample is NaN, infinite or beyond +-1e15."""


class NumericError(Error, ArithmeticError):
    """A matrix decomposition failed."""


class ClosedError(Error, ValueError):
    """A handle was used after it was closed."""
