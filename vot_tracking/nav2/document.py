"""A YAML text that is edited in place, so that its comments and layout stay as they are."""

import copy
import json
import re
from collections.abc import Mapping
from functools import reduce
from operator import getitem
from typing import Any

import yaml

from vot_tracking.errors import InputError

Keys = tuple[str, ...]
"""The way to a value, from the top."""


class RosLoader(yaml.SafeLoader):
    """Reads as ROS does: a key's last value counts, and a section given twice is merged."""

    def __init__(self, text: str) -> None:
        """ROS takes a tab after a key or a value, where PyYAML takes only a space."""
        super().__init__(re.sub(r"(?<=\S)[ \t]+", lambda blank: " " * len(blank[0]), text))

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        """Return the mapping of a YAML node."""
        sections: dict[str, list[Any]] = {}
        pairs = []
        for key, value in node.value:
            merged = value
            if isinstance(value, yaml.MappingNode) and key.value != "<<":
                earlier = sections.get(str(key.value), [])
                sections[str(key.value)] = earlier + value.value
                merged = yaml.MappingNode(value.tag, earlier + value.value) if earlier else value
            pairs.append((key, merged))
        return super().construct_mapping(yaml.MappingNode(node.tag, pairs), deep)


class Document:
    """Each edit is read back, and refused unless it has changed just what it should."""

    def __init__(self, text: str) -> None:
        """`text` is a valid YAML mapping."""
        self.text = text if text.endswith("\n") else f"{text}\n"
        self.data: dict[Any, Any] = yaml.load(self.text, RosLoader)

    def put(self, keys: Keys, value: Any) -> None:
        """Replace a scalar, or add a value of any depth to a mapping that is there."""
        expected = copy.deepcopy(self.data)
        mapping, parent = reduce(getitem, keys[:-1], expected), self._node(keys[:-1])
        if keys[-1] in mapping:
            node = self._node(keys)
            start, end, new = node.start_mark.index, node.end_mark.index, json.dumps(value)
        elif parent.flow_style:
            start = end = parent.start_mark.index + 1
            new = json.dumps({keys[-1]: value})[1:-1] + ", " * bool(mapping)
        else:
            start = end = self.text.index("\n", _end(parent) - 1) + 1
            indent = " " * parent.value[0][0].start_mark.column
            new = "\n" * (len(keys) == 1) + "".join(_lines(keys[-1], value, indent))
        mapping[keys[-1]] = value
        self._splice(keys, start, end, new, expected)

    def insert(self, keys: Keys, index: int, name: str) -> None:
        """Put a name into a list, which may have its brackets or its dashes."""
        expected, node = copy.deepcopy(self.data), self._node(keys)
        reduce(getitem, keys, expected)[index:index] = [name]
        gap, new = ", ", json.dumps(name)
        if not node.flow_style:
            first = node.value[0].start_mark
            gap = "\n" + self.text[first.index - first.column : first.index]
        if index < len(node.value):
            at, new = node.value[index].start_mark.index, new + gap
        elif not node.value:
            at = node.start_mark.index + 1
        else:
            at, new = node.value[-1].end_mark.index, gap + new
            at = at if node.flow_style else self.text.index("\n", at)
        self._splice(keys, at, at, new, expected)

    def _node(self, keys: Keys) -> Any:
        """Of a key that is given twice, the last occurrence."""
        nodes: list[Any] = [yaml.compose(self.text, RosLoader)]
        for key in keys:
            mappings = [node for node in nodes if isinstance(node, yaml.MappingNode)]
            nodes = [value for node in mappings for name, value in node.value if name.value == key]
        if not nodes:
            raise _shared(keys)
        return nodes[-1]

    def _splice(self, keys: Keys, start: int, end: int, new: str, expected: Any) -> None:
        text = self.text[:start] + new + self.text[end:]
        try:
            data = yaml.load(text, RosLoader)
        except yaml.YAMLError as error:
            raise _shared(keys) from error
        # A copy keeps what an anchor shares, so the comparison must not.
        if data != expected or _count(data, reduce(getitem, keys[:-1], data)) > 1:
            raise _shared(keys)
        if isinstance(value := reduce(getitem, keys, data), list) and _count(data, value) > 1:
            raise _shared(keys)
        self.text, self.data = text, data


def _shared(keys: Keys) -> InputError:
    return InputError(
        f"{'.'.join(keys)} cannot be changed alone; if a YAML anchor shares it, write it out"
    )


def _count(data: Any, part: Any) -> int:
    """In how many places this very object stands."""
    inner = data.values() if isinstance(data, dict) else ()
    return (data is part) + sum(_count(value, part) for value in inner)


def _end(node: Any) -> int:
    """Where a node's last value ends. Its own mark lies beyond the comments that follow."""
    if isinstance(node, yaml.ScalarNode) or node.flow_style:
        return int(node.end_mark.index)
    last = node.value[-1]
    return max(map(_end, last if isinstance(last, tuple) else (last,)))


def _lines(key: str, value: Any, indent: str) -> list[str]:
    if not isinstance(value, Mapping):
        return [f"{indent}{key}: {json.dumps(value)}\n"]
    inner = (line for item in value.items() for line in _lines(*item, f"{indent}  "))
    return [f"{indent}{key}:\n", *inner]
