"""Field types. Requests are strict: no unknown field, no NaN, no text in place of a number."""

from typing import Annotated

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema

from solver.model.rules import MOST_SEATS

LONGEST_TEXT = 500
LARGEST_NUMBER = 1e15


class Request(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class TypedFloat(float):
    """A JSON number that remembers how it was typed."""

    text: str

    def __new__(cls, text: str) -> "TypedFloat":
        number = super().__new__(cls, text)
        number.text = text
        return number


def _storable(text: str) -> str:
    if "\0" in text:
        raise ValueError("Text must not contain a NUL character")
    return text


def _number_as_text(value: object) -> object:
    if isinstance(value, TypedFloat):
        return value.text
    return str(value) if type(value) is int else value


def _whole(value: object) -> object:
    if isinstance(value, float) and abs(value) < 2**53:
        if not value.is_integer():
            raise ValueError("Input should be a whole number")
        return int(value)
    return value


Text = Annotated[str, Field(max_length=LONGEST_TEXT), AfterValidator(_storable)]
Key = Annotated[str, Field(min_length=1, max_length=LONGEST_TEXT), AfterValidator(_storable)]
Id = Annotated[
    Key,
    BeforeValidator(_number_as_text),
    WithJsonSchema({"anyOf": [{"type": "string", "minLength": 1}, {"type": "number"}]}),
]
WHOLE = BeforeValidator(_whole)
Count = Annotated[int, Field(ge=0, le=MOST_SEATS), WHOLE]
PositiveCount = Annotated[int, Field(ge=1, le=MOST_SEATS), WHOLE]
SignedCount = Annotated[int, Field(ge=-MOST_SEATS, le=MOST_SEATS), WHOLE]
Number = Annotated[float, Field(ge=-LARGEST_NUMBER, le=LARGEST_NUMBER)]
Amount = Annotated[float, Field(ge=0, le=LARGEST_NUMBER)]
PositiveAmount = Annotated[float, Field(gt=0, le=LARGEST_NUMBER)]
