"""The messages in use, generated or installed, are upstream's on the wire."""

import importlib
import json
from pathlib import Path

import pytest

from vot_tracking.messages.fields import MESSAGE_FIELDS

# A hash covers the nested types too, so these three cover every declared message.
UPSTREAM_HASHES = {
    "vision_msgs/msg/Detection2DArray": (
        "RIHS01_214274120007f4a683866481336b70310268cfa107aebe9d594a6acf75bda968"
    ),
    "vision_msgs/msg/Detection3DArray": (
        "RIHS01_793f5eab9595ac1c0da07873cc859db42eae51f0ee76056db8562515d830e018"
    ),
    "tf2_msgs/msg/TFMessage": (
        "RIHS01_e369d0f05a23ae52508854b66f6aa0437f3449d652e8cbf22d5abe85d020f087"
    ),
}


def import_messages(type_name):
    package = type_name.split("/")[0]
    pytest.importorskip(package, reason=f"{package} is not installed")
    return importlib.import_module(f"{package}.msg")


@pytest.mark.parametrize("type_name", UPSTREAM_HASHES)
def test_type_hash_is_upstreams(type_name):
    # The description lies in the prefix that the imported module came from.
    prefixes = Path(import_messages(type_name).__file__).parents
    descriptions = [prefix / "share" / f"{type_name}.json" for prefix in prefixes]
    description = next(filter(Path.is_file, descriptions), None)
    if description is None:
        pytest.skip("this ROS distribution has no type hashes")

    hashes = json.loads(description.read_text())["type_hashes"]

    assert {"type_name": type_name, "hash_string": UPSTREAM_HASHES[type_name]} in hashes


@pytest.mark.parametrize("type_name", MESSAGE_FIELDS)
def test_declared_fields_are_those_of_the_installed_message(type_name):
    message = getattr(import_messages(type_name), type_name.split("/")[-1])
    declared = []
    for line in MESSAGE_FIELDS[type_name].splitlines():
        kind, name = line.replace("float64", "double").split()
        declared.append((name, f"sequence<{kind[:-2]}>" if kind.endswith("[]") else kind))

    assert list(message.get_fields_and_field_types().items()) == declared
