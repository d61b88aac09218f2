"""The base of everything that is stored: frozen, checked, and closed to unknown fields."""

import inspect
from datetime import datetime
from typing import Annotated, Any, Self, TypeVar, get_type_hints

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

from truespin.errors import InputError
from truespin.words import printable


def _printable(text: str) -> str:
    return printable(text).strip()


def _one_line(text: str) -> str:
    return " ".join(_printable(text).split())


def _one_turn(angle_deg: float) -> float:
    # Rounded so that two ways to the same angle compare equal.
    return round(angle_deg % 360, 9) % 360


Positive = Annotated[float, Field(ge=1e-12, le=1e9)]
Signed = Annotated[float, Field(ge=-1e9, le=1e9)]
NotNegative = Annotated[float, Field(ge=0, le=1e12)]
Degrees = Annotated[float, AfterValidator(_one_turn)]
Line = Annotated[str, Field(max_length=200), AfterValidator(_one_line)]
Name = Annotated[Line, Field(min_length=1)]
Text = Annotated[str, Field(max_length=4000), AfterValidator(_printable)]


def now() -> datetime:
    """Local time with its offset, so that a certificate shows the workshop's clock anywhere."""
    return datetime.now().astimezone().replace(microsecond=0)


def _explain(error: ValidationError) -> str:
    first = error.errors()[0]
    if cause := first.get("ctx", {}).get("error"):
        return str(cause)
    where = " ".join(str(part + 1 if isinstance(part, int) else part) for part in first["loc"])
    rule = first["msg"].replace("greater than or equal to 0.000000000001", "above zero")
    return f"{where}: {rule}."


class Stored(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def __init__(self, /, **fields: Any) -> None:
        try:
            super().__init__(**fields)
        except ValidationError as error:
            raise InputError(_explain(error)) from None

    def changed(self, **fields: Any) -> Self:
        """A copy with these fields replaced, checked like a new one."""
        return type(self)(
            **{name: getattr(self, name) for name in type(self).model_fields} | fields
        )


_Model = TypeVar("_Model", bound=Stored)


def with_signature(model: type[_Model]) -> type[_Model]:
    """Shows the fields to `help` and to editors, where `Stored.__init__` would hide them."""
    model.model_rebuild()  # or the first use would put pydantic's signature back
    hints = get_type_hints(model)
    model.__signature__ = inspect.Signature(
        [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                annotation=hints[name],
                default=inspect.Parameter.empty
                if field.is_required()
                else field.get_default(call_default_factory=True),
            )
            for name, field in model.model_fields.items()
        ]
    )
    return model
