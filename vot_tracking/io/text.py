"""Reading text files however they were saved."""

import codecs
import re
from contextlib import suppress
from pathlib import Path
from typing import Any
from xml.etree import ElementTree as ET

import yaml

from vot_tracking.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """The file's text, with plain newlines and no byte-order mark."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    # Bytes of a legacy code page do no harm in a title or comment; a value refuses them later.
    text = data.decode(encoding, errors="replace")
    if "\0" in text:
        raise InputError(f"{path} is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


class _StrictLoader(yaml.SafeLoader):
    """Refuses a key that is given twice, where PyYAML would silently take the last."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if (name := str(key.value)) in seen and name != "<<":
                raise yaml.MarkedYAMLError(None, None, f"{name} is given twice", key.start_mark)
            seen.add(name)
        return super().construct_mapping(node, deep)


def read_xml(path: Path) -> dict[Any, Any]:
    """The same mapping as `read_yaml` gives, from the XML of OpenCV's FileStorage."""

    def content(element: ET.Element) -> Any:
        if len(element):
            return {child.tag: content(child) for child in element}
        words = [word.strip('"') for word in (element.text or "").split()]
        return words[0] if len(words) == 1 else words

    try:
        return {child.tag: content(child) for child in ET.XML(read_text(path).strip())}
    except ET.ParseError as error:
        raise InputError(f"{path}: not valid XML: {error}") from error


def read_yaml(path: Path, loader: type[yaml.SafeLoader] = _StrictLoader) -> dict[Any, Any]:
    """The mapping in a YAML file."""
    text = read_text(path).replace("\N{NO-BREAK SPACE}", " ")
    # OpenCV's FileStorage writes a directive and tags that are no YAML.
    text = re.sub(r"^%YAML[: ].*|!!opencv-(nd-)?matrix", "", text, flags=re.MULTILINE)
    tab = re.search(r"^ *\t", text, flags=re.MULTILINE)
    if not tab or not re.search(r"^\t* +\S", text, flags=re.MULTILINE):
        return parse_yaml(text.expandtabs(4), path, loader)
    line = text.count("\n", 0, tab.start()) + 1
    cause = f"line {line} is indented with a tab, and others with spaces; use spaces alone"
    content = parse_yaml(text.expandtabs(4), path, loader, f"; {cause}")
    wider = re.sub(r"^[ \t]+", lambda blank: blank[0].expandtabs(8), text, flags=re.MULTILINE)
    with suppress(yaml.YAMLError):
        if repr(yaml.load(wider.expandtabs(4), loader)) != repr(content):
            raise InputError(f"{path}: {cause}")
    return content


def parse_yaml(
    text: str, path: Path, loader: type[yaml.SafeLoader], hint: str = ""
) -> dict[Any, Any]:
    """The mapping in a text from `path`. The `hint` follows a syntax error."""
    try:
        content = yaml.load(text, loader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        problem = "it has a tab, where YAML takes only spaces" * ("'\\t'" in str(error.problem))
        problem = problem or f"{error.problem}{hint}"
        raise InputError(f"{path}, line {line}: not valid YAML: {problem}") from error
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"{path}: not valid YAML: {' '.join(str(error).split())}") from error
    if not isinstance(content, dict):
        raise InputError(f"{path}: expected lines of the form 'name: value'")
    return content
