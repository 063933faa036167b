"""A time on the station's clock that may be stored."""

from typing import Annotated

from pydantic import AfterValidator, ValidationInfo


def _shifted(seconds: float, info: ValidationInfo) -> float:
    return seconds + float(info.context or 0.0)


# Reading a journal moves each of these by as much as the clock was set while the station was down.
Timestamp = Annotated[float, AfterValidator(_shifted)]
