"""The exceptions that Python has no class for."""

import os
import sys
import warnings
from types import FrameType


class FormatError(ValueError):
    """The file is not an index, is damaged, or needs a newer release."""

    __module__ = "crossdoc"


class UnknownNameError(KeyError):
    """No document or record has the name."""

    __module__ = "crossdoc"
    # KeyError would print the message in quotes.
    __str__ = Exception.__str__


class InputWarning(UserWarning):
    """Something in the inputs was changed, left out or taken on trust."""

    __module__ = "crossdoc"


class PatternWarning(UserWarning):
    """A query cannot mean what it says, as a lower-case break cannot in an index that was upper-cased for good."""

    __module__ = "crossdoc"


def warn(message: str, category: type[Warning] = InputWarning) -> None:
    """Issues a warning at the first caller outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_code.co_filename.startswith(os.path.dirname(__file__) + os.sep):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
