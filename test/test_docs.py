import runpy

from test.conftest import ROOT
from vot_tracking.io.params_file import read_params_file
from vot_tracking.node_parameters import NODES


def test_the_parameter_reference_and_default_file_match_the_declarations():
    generated = runpy.run_path(str(ROOT / "scripts" / "generate_reference.py"))["GENERATED"]
    for target, generate in generated.items():
        current = (ROOT / target).read_text(encoding="utf-8")
        assert current == generate(), "run scripts/generate_reference.py"


def test_the_default_file_reads_back_as_the_defaults():
    defaults = {
        name: item.default for node in NODES.values() for name, item in node.declarations().items()
    }
    assert read_params_file(ROOT / "config" / "tracking.yaml") == defaults
