"""Parameters declared once, as dataclass fields with unit, range and help.

ROS descriptors, ``-p`` options, validation and the reference all read these declarations.
A field that is itself a `Parameters` is a group, whose members have dotted names.
"""

import dataclasses
import difflib
import math
import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from vot_tracking.errors import ParameterError

T = TypeVar("T")
P = TypeVar("P", bound="Parameters")


@dataclass(frozen=True)
class Declaration:
    """What is known about one parameter. Its type is that of its default."""

    default: Any
    help: str
    unit: str = ""
    limits: tuple[float, float] | None = None
    choices: tuple[str, ...] = ()

    @property
    def allowed(self) -> str:
        """The accepted values, in words."""
        if self.choices:
            return "one of " + ", ".join(self.choices)
        if isinstance(self.default, bool):
            return "true or false"
        if self.limits:
            kind = "a whole number" if isinstance(self.default, int) else "a number"
            return f"{kind} from {self.limits[0]:.10g} to {self.limits[1]:.10g}"
        if isinstance(self.default, tuple):
            return "a list, or text with commas"
        return "text"

    def checked(self, name: str, value: object) -> Any:
        """Return `value` in the declared type, or raise with the reason."""
        converted = self._converted(value)
        if self.choices and isinstance(converted, str):
            converted = converted.strip().lower()
        if (
            converted is None
            or (self.choices and converted not in self.choices)
            or (self.limits and not self.limits[0] <= converted <= self.limits[1])
        ):
            raise ParameterError(f"{name} must be {self.allowed}, not {value!r}")
        return converted

    def _converted(self, value: object) -> Any:
        if isinstance(self.default, bool | str):
            return value if isinstance(value, type(self.default)) else None
        if isinstance(self.default, tuple):
            # ROS passes an empty list on as no value at all.
            return () if value is None else _as_words(value)
        number = _as_number(value)
        if number is not None and isinstance(self.default, int):
            return int(number) if number.is_integer() else None
        return number


def _as_number(value: object) -> float | None:
    # Text is accepted because YAML 1.1 reads 1e-3 as text.
    if isinstance(value, bool) or not isinstance(value, numbers.Real | str):
        return None
    try:
        number = float(value)
    except (ValueError, OverflowError):
        return None
    return number if math.isfinite(number) else None


def _as_words(value: object) -> tuple[str, ...] | None:
    # ROS cannot give an empty list a type, so text with commas stands for a list too.
    if isinstance(value, str):
        value = value.split(",")
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
        value = [value]
    if not isinstance(value, Iterable) or isinstance(value, Mapping):
        return None
    return tuple(word for item in value if (word := str(item).strip()))


def parameter(
    default: T,
    text: str,
    *,
    unit: str = "",
    limits: tuple[float, float] | None = None,
    choices: Iterable[str] = (),
) -> T:
    """Declare a field of a `Parameters` dataclass, with `text` as its one-line help."""
    declaration = Declaration(default, text, unit, limits, tuple(choices))
    return dataclasses.field(default=default, metadata={"declaration": declaration})


@dataclass(frozen=True)
class Parameters:
    """A validated, immutable set of parameters."""

    def __post_init__(self) -> None:
        """Convert every value to its declared type and check its range."""
        for field in dataclasses.fields(self):
            if declaration := field.metadata.get("declaration"):
                value = declaration.checked(field.name, getattr(self, field.name))
                object.__setattr__(self, field.name, value)

    @classmethod
    def declarations(cls) -> dict[str, Declaration]:
        """Every parameter by its dotted name."""
        found = {}
        for field in dataclasses.fields(cls):
            if declaration := field.metadata.get("declaration"):
                found[field.name] = declaration
            else:
                group: Any = field.default_factory
                for name, member in group.declarations().items():
                    found[f"{field.name}.{name}"] = member
        return found

    def updated(self: P, values: Mapping[str, object]) -> P:
        """A copy with some values, given by dotted name, replaced."""
        declarations = self.declarations()
        own: dict[str, Any] = {}
        groups: dict[str, dict[str, object]] = {}
        for name, value in values.items():
            if name not in declarations:
                raise ParameterError(describe_unknown(name, declarations))
            checked = declarations[name].checked(name, value)
            group, dot, member = name.partition(".")
            if dot:
                groups.setdefault(group, {})[member] = checked
            else:
                own[name] = checked
        for group, members in groups.items():
            own[group] = getattr(self, group).updated(members)
        return dataclasses.replace(self, **own)


def describe_unknown(name: str, known: Iterable[str]) -> str:
    """Say that no parameter has this name, and which one may have been meant."""
    names = list(known)
    close = [full for full in names if full.endswith(f".{name}")]
    close = close or difflib.get_close_matches(name, names, n=1)
    return f"unknown parameter {name!r}" + (f"; did you mean {close[0]!r}?" if close else "")


def split_assignments(name: str, entries: Iterable[str], example: str) -> dict[str, str]:
    """Read the entries of a per-class parameter, each of the form ``class=value``."""
    pairs = {}
    for entry in entries:
        key, equals, value = (part.strip() for part in entry.partition("="))
        if not (key and equals and value):
            raise ParameterError(f"{name} takes entries like {example!r}, not {entry!r}")
        pairs[key] = value
    return pairs
