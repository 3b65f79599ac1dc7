"""The digits to expect of a result, and the warning that may go with them."""

import inspect
import warnings
from pathlib import Path
from typing import NamedTuple

from ._library import library

_PACKAGE = str(Path(__file__).parent)


class Verdict(NamedTuple):
    digits: int | None = None
    warning: str | None = None

    @classmethod
    def latest(cls) -> "Verdict":
        """Of the library's latest wait on this thread."""
        digits, warning = library.serinv_digits(), library.serinv_warning_message()
        return cls(digits if digits >= 0 else None, warning.decode() if warning else None)

    def warn(self, place: str = "") -> None:
        """Blames the caller's own line, however deep in the package this is."""
        if not self.warning:
            return
        frame, level = inspect.currentframe(), 1
        while frame and (
            frame.f_code.co_filename.startswith(_PACKAGE)
            or frame.f_globals.get("__name__") == "contextlib"
        ):
            frame, level = frame.f_back, level + 1
        warnings.warn(place + self.warning, RuntimeWarning, stacklevel=level)
