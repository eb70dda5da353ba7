#!/usr/bin/env python3
"""Build the message packages that the ROS 2 wheels lack into the running virtual environment.

The fields come from ``vot_tracking/messages/fields.py``. A package that is already there is left
alone, unless this script built it from other fields or was interrupted while installing it.
``--optional`` also builds those that only the tests need.
Needs a C++ compiler, and the generator wheels that ``scripts/environment.sh`` installs.
"""

import importlib.util
import os
import re
import runpy
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

FIELDS_FILE = Path(__file__).resolve().parents[1] / "vot_tracking" / "messages" / "fields.py"
PREFIX = Path(sys.prefix)
LOG_TAIL_LINES = 30
FREQUENT = ("vision_msgs", "tf2_msgs")
"""The others are built without optimisation, in half the time."""

MANIFEST = """\
<?xml version="1.0"?>
<package format="3">
  <name>{package}</name>
  <version>0.0.0</version>
  <description>The part of {package} that vot_tracking uses.</description>
  <maintainer email="nobody@example.com">vot_tracking</maintainer>
  <license>Apache-2.0</license>
  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>rosidl_default_generators</buildtool_depend>
  <depend>action_msgs</depend>
  <depend>geometry_msgs</depend>
  <depend>std_msgs</depend>
  <depend>unique_identifier_msgs</depend>
  <exec_depend>rosidl_default_runtime</exec_depend>
  <member_of_group>rosidl_interface_packages</member_of_group>
  <export><build_type>ament_cmake</build_type></export>
</package>
"""

CMAKE_LISTS = """\
cmake_minimum_required(VERSION 3.20)
project({package})
set(messages geometry_msgs std_msgs unique_identifier_msgs)
foreach(dependency ament_cmake rosidl_default_generators ${{messages}})
  find_package(${{dependency}} REQUIRED)
endforeach()
# rclpy needs nothing of what is generated for C++, which takes half the time.
list(FILTER AMENT_EXTENSIONS_rosidl_generate_idl_interfaces EXCLUDE REGEX "_cpp:")
rosidl_generate_interfaces({package} {files} DEPENDENCIES ${{messages}})
# Much of the rest goes into reading the same headers for each message.
foreach(kind c fastrtps_c)
  set_target_properties({package}__rosidl_typesupport_${{kind}} PROPERTIES UNITY_BUILD ON)
endforeach()
ament_package()
"""


class GenerationError(Exception):
    """The messages cannot be built; the text says why."""


def declared_packages() -> dict[str, dict[str, str]]:
    """Return the text of each interface, by package and then by file name."""
    packages: dict[str, dict[str, str]] = {}
    declared = runpy.run_path(str(FIELDS_FILE))
    optional = declared["OPTIONAL_FIELDS"] | declared["ACTION_FIELDS"]
    optional = optional if "--optional" in sys.argv else {}
    for type_name, fields in (declared["MESSAGE_FIELDS"] | optional).items():
        package, kind, name = type_name.split("/")
        packages.setdefault(package, {})[f"{kind}/{name}.{kind}"] = fields
    return packages


def receipt_of(package: str) -> Path:
    """Return the file that records which fields a package was built from."""
    return PREFIX / f".generated_{package}"


def is_present(package: str, messages: dict[str, str]) -> bool:
    """Tell whether a package came from elsewhere, or was built in full from these messages."""
    if importlib.util.find_spec(package) is None:
        return False
    receipt = receipt_of(package)
    return not receipt.exists() or receipt.read_text() == repr(messages)


def check_prerequisites() -> None:
    """Raise `GenerationError` unless this is a virtual environment that can build messages."""
    if sys.prefix == sys.base_prefix:
        raise GenerationError("run this with the Python of a virtual environment")
    if not (PREFIX / "share" / "rosidl_default_generators").is_dir():
        raise GenerationError(f"the ROS 2 generator wheels are not installed in {PREFIX}")
    if not any(shutil.which(name) for name in (os.environ.get("CXX", "c++"), "g++", "clang++")):
        raise GenerationError("no C++ compiler found (Debian, Ubuntu: apt install g++)")
    if not Path(sysconfig.get_path("include"), "Python.h").exists():
        raise GenerationError("Python.h not found (Debian, Ubuntu: apt install python3-dev)")


def forget_wheel_build_paths() -> None:
    """Blank the include directories of the machine that built the wheels, which CMake rejects."""
    stale = re.compile(r'(INTERFACE_INCLUDE_DIRECTORIES )"/opt/python/[^"]*"')
    for export in PREFIX.glob("share/*/cmake/*rosidl_generator_pyExport.cmake"):
        text, count = stale.subn(r'\1""', export.read_text())
        if count:
            export.write_text(text)


def write_sources(source: Path, package: str, messages: dict[str, str]) -> None:
    """Write an interface package into the new folder `source`."""
    for name, fields in messages.items():
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        (source / name).write_text(fields)
    files = " ".join(messages)
    (source / "package.xml").write_text(MANIFEST.format(package=package))
    (source / "CMakeLists.txt").write_text(CMAKE_LISTS.format(package=package, files=files))


def run_cmake(*arguments: str | Path) -> None:
    """Run CMake against the virtual environment, silently unless it fails."""
    environment = os.environ | {
        "AMENT_PREFIX_PATH": str(PREFIX),
        "CMAKE_PREFIX_PATH": str(PREFIX),
        "PATH": os.pathsep.join([str(PREFIX / "bin"), *os.get_exec_path()]),
    }
    try:
        subprocess.run(
            ["cmake", *arguments],
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            check=True,
        )
    except FileNotFoundError as error:
        raise GenerationError("cmake not found (pip install cmake ninja)") from error
    except subprocess.CalledProcessError as error:
        tail = "\n".join(error.stdout.splitlines()[-LOG_TAIL_LINES:])
        raise GenerationError(f"cmake failed:\n{tail}") from error


def generate(package: str, messages: dict[str, str]) -> None:
    """Build one interface package and install it into the virtual environment."""
    with tempfile.TemporaryDirectory(prefix="vot_messages_") as folder:
        source, build = Path(folder, package), Path(folder, "build")
        write_sources(source, package, messages)
        run_cmake(
            f"-S{source}",
            f"-B{build}",
            "-GNinja",
            "-DBUILD_TESTING=OFF",
            "-DCMAKE_BUILD_TYPE=" + ("Release" if package in FREQUENT else "None"),
            f"-DCMAKE_INSTALL_PREFIX={PREFIX}",
            f"-DPython3_EXECUTABLE={sys.executable}",
        )
        run_cmake("--build", build)
        # An empty receipt outlives an interrupted installation and has it redone.
        receipt_of(package).write_text("")
        run_cmake("--install", build)
    receipt_of(package).write_text(repr(messages))


def main() -> int:
    """Generate every missing package and return the exit status."""
    try:
        for package, messages in declared_packages().items():
            if not is_present(package, messages):
                check_prerequisites()
                print(f"Generating {package} ...", file=sys.stderr)
                forget_wheel_build_paths()
                generate(package, messages)
    except GenerationError as error:
        print(f"Cannot generate the ROS 2 messages: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
