"""Packaging for colcon and pip. Name, version and maintainer come from package.xml.

ROS 2 from apt is compiled against the system's NumPy and OpenCV, and that OpenCV is invisible to
pip. So the requirements adapt to the interpreter being installed into: a system OpenCV is not asked
for again, and a system NumPy is pinned, so that no other requirement can upgrade it.

A wheel's requirements are frozen when it is built. ``python -m build`` works in an empty
environment and always gives the portable list; add such a wheel to a system ROS with ``--no-deps``.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree as ET

from setuptools import find_packages, setup

MANIFEST = ET.parse("package.xml").getroot()
NAME = MANIFEST.findtext("name")
NODES = ("detector_node", "tracker_node", "overlay_node", "follow_node")

PROBE = """
import json
from importlib import metadata, util

def from_wheel(*names):
    found = (next(iter(metadata.distributions(name=name)), None) for name in names)
    return any((d.read_text("INSTALLER") or "").strip() in ("pip", "uv") for d in found if d)

opencv = [f"opencv{a}-python{b}" for a in ("", "-contrib") for b in ("", "-headless")]
print(json.dumps({
    "system_opencv": bool(util.find_spec("cv2")) and not from_wheel(*opencv),
    "numpy": util.find_spec("numpy") and __import__("numpy").__version__,
    "numpy_from_wheel": from_wheel("numpy"),
}))
"""


def requirements() -> tuple[list[str], dict[str, list[str]]]:
    """Return the core requirements and the extras for the interpreter being installed into."""
    # -E ignores the variables by which pip's build isolation hides the installed packages.
    probe = subprocess.run([sys.executable, "-E", "-c", PROBE], capture_output=True, check=False)
    found = json.loads(probe.stdout.splitlines()[-1]) if probe.returncode == 0 else {}
    keep_numpy = found.get("numpy") and (
        found["system_opencv"] or not found["numpy_from_wheel"] or "ROS_DISTRO" in os.environ
    )

    core = ["numpy>=1.21", "scipy>=1.8", "PyYAML", "tqdm"]
    if keep_numpy:
        core.append(f"numpy=={found['numpy']}")
    if not found.get("system_opencv"):
        core.append("opencv-python-headless>=4.5,<6")

    bags = ["rosbags>=0.11", "lz4", "zstandard"]
    checks = ["ruff>=0.17,<0.18", "mypy", "import-linter>=2.18", "types-PyYAML", "types-tqdm"]
    return core, {
        "bags": bags,
        # trackeval would bring NumPy 2 and an OpenCV of its own.
        "evaluate": ["matplotlib"] if keep_numpy else ["matplotlib", "trackeval"],
        "onnx": ["onnxruntime"],
        "test": ["pytest>=7", "pytest-xdist>=3.2", "hypothesis", "mcap", "onnx", *checks, *bags],
    }


def files(folder: str, *patterns: str) -> list[str]:
    """Return the relative paths of the files in `folder` that match any pattern."""
    return sorted(str(path) for pattern in patterns for path in Path(folder).glob(pattern))


install_requires, extras_require = requirements()

setup(
    name=NAME,
    version=MANIFEST.findtext("version"),
    description=MANIFEST.findtext("description"),
    maintainer=MANIFEST.findtext("maintainer"),
    maintainer_email=MANIFEST.find("maintainer").get("email"),
    license=MANIFEST.findtext("license"),
    python_requires=">=3.10",
    packages=find_packages(include=[NAME, f"{NAME}.*"]),
    package_data={NAME: ["py.typed"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
        (f"share/{NAME}/launch", files("launch", "*.launch.py")),
        (f"share/{NAME}/config", files("config", "*.*")),
    ],
    install_requires=install_requires,
    extras_require=extras_require,
    zip_safe=False,
    entry_points={
        "console_scripts": [
            f"vot-tracking = {NAME}.cli.main:main",
            *(f"{node} = {NAME}.ros.{node}:main" for node in NODES),
        ],
    },
)
