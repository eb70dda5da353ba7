"""The exceptions that name a cause a user can act on."""

import importlib
from types import ModuleType


class VotError(Exception):
    """Base of every error this package raises on purpose."""


class ParameterError(VotError, ValueError):
    """A parameter is unknown, of the wrong type or out of range."""


class InputError(VotError, ValueError):
    """A file, image, message or array cannot be used."""


class OutputError(VotError):
    """A result cannot be written."""


def import_extra(module: str, *, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say which extra installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise VotError(
            f"{purpose} needs {module.partition('.')[0]}: "
            f"run pip install '.[{extra}]' in the vot_tracking checkout ({error})"
        ) from error
