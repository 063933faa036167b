"""What the page may ask of the station."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError

from dronesched_ros.model.errors import InputError
from dronesched_ros.operations.requests import Confirm, Instruct, Instruction

Ask = Confirm | Instruct


class _Strict(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid")


class _Loaded(_Strict):
    do: Literal["confirm_loading"]
    drone: str
    flight: int = Field(ge=1, lt=2**32)  # so that a page which is behind cannot confirm another load


class _Instructed(_Strict):
    do: Instruction
    drone: Annotated[str, Field(min_length=1)] | None  # null: all. Left out, it is an error


_ASKS: TypeAdapter[_Loaded | _Instructed] = TypeAdapter(
    Annotated[_Loaded | _Instructed, Field(discriminator="do")]
)


def parse_ask(body: bytes) -> Ask:
    try:
        ask = _ASKS.validate_json(body)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{first['loc'][-1] if first['loc'] else 'the request'}: {first['msg']}.") from None
    return Confirm(ask.drone, ask.flight) if isinstance(ask, _Loaded) else Instruct(ask.do, ask.drone)
