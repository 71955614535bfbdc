"""The command line's notes and warnings, as Python warnings."""

import sys
import warnings
from collections.abc import Iterable
from types import FrameType


class Note(UserWarning):
    """Something was chosen or guessed for you, such as the costs of an imported network."""


class ScenarioWarning(UserWarning):
    """The results may mean something other than was intended."""


def remark(messages: Iterable[str], category: type[UserWarning]) -> None:
    """Issues each message as a warning, attributed to the first caller outside this package."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__package__") == "slp_sim":
        level, frame = level + 1, frame.f_back
    for message in messages:
        warnings.warn(message, category, stacklevel=level)
