"""Write config/tracking.yaml and docs/parameters.md from the parameter declarations."""

import json
from pathlib import Path

from vot_tracking.node_parameters import NODES, ImageNodeParameters
from vot_tracking.parameters import Declaration

ROOT = Path(__file__).resolve().parents[1]
REFERENCE_HEAD = """\
# Parameters

Set them in a copy of [`config/tracking.yaml`](../config/tracking.yaml), with `-p NAME:=VALUE`, or
with `ros2 param set` while the nodes run. A list may be written as text with commas.
`scripts/generate_reference.py` writes this page from the declarations in the code.
"""


def _default(declaration: Declaration) -> str:
    value = declaration.default
    return json.dumps(", ".join(value) if isinstance(value, tuple) else value)


def params_file() -> str:
    """Every parameter at its default, for the nodes in any namespace."""
    lines = ["# Every parameter at its default. Copy this file and keep the lines that you change."]
    for node, kind in NODES.items():
        lines += ["", f"/**/{node}:", "  ros__parameters:"]
        for name, item in kind.declarations().items():
            unit = f" [{item.unit}]" if item.unit else ""
            lines += [f"    # {item.help}{unit}", f"    {name}: {_default(item)}"]
    return "\n".join(lines) + "\n"


def _values(item: Declaration) -> str:
    """The default shows that a value is text or a flag, so only ranges and choices are listed."""
    if isinstance(item.default, tuple):
        return "a list"
    if item.choices or item.limits:
        return item.allowed.removeprefix("a number from ").removeprefix("one of ")
    return ""


def _row(name: str, item: Declaration) -> str:
    return f"| `{name}` | `{_default(item)}` | {item.unit} | {_values(item)} | {item.help} |"


def reference() -> str:
    """A table of what the nodes share, and one for each node's own."""
    shared = ImageNodeParameters.declarations()
    tables = {"All three nodes": shared}
    for node, kind in NODES.items():
        own = {name: item for name, item in kind.declarations().items() if name not in shared}
        tables[f"`{node}`"] = own
    lines = [REFERENCE_HEAD.rstrip()]
    for title, declarations in tables.items():
        lines += ["", f"## {title}", "", "| name | default | unit | values | meaning |"]
        lines.append("| --- | --- | --- | --- | --- |")
        lines += [_row(name, item) for name, item in declarations.items()]
    return "\n".join(lines) + "\n"


GENERATED = {"config/tracking.yaml": params_file, "docs/parameters.md": reference}

if __name__ == "__main__":
    for target, generate in GENERATED.items():
        (ROOT / target).write_text(generate(), encoding="utf-8")
