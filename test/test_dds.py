from pathlib import Path
from xml.etree import ElementTree as ET

import pytest

from vot_tracking.dds import OVERHEAD, SEGMENT, fitted_profile

PROFILES = sorted(Path(__file__).parents[1].glob("config/fastdds_*.xml"))
pytestmark = pytest.mark.parametrize("profile", PROFILES, ids=lambda path: path.stem)


def values(text, name):
    return [element.text for element in ET.XML(text).iterfind(f".//{{*}}{name}")]


def test_with_room_the_profile_stays_as_it_is(profile):
    assert fitted_profile(profile, 3, 1 << 30) == (profile.read_text(), "")
    assert values(profile.read_text(), "segment_size") == [str(SEGMENT)]


@pytest.mark.parametrize("nodes", [1, 3, 5])
def test_the_nodes_fit_into_half_of_dockers_shared_memory(profile, nodes):
    text, notice = fitted_profile(profile, nodes, 64 << 20)
    (segment,), (message,) = values(text, "segment_size"), values(text, "maxMessageSize")
    assert int(message) <= int(segment) <= (32 << 20) / nodes - OVERHEAD
    assert "--shm-size" in notice


def test_without_room_they_use_udp_alone(profile):
    text, notice = fitted_profile(profile, 3, 5 << 20)
    assert values(text, "userTransports/{*}transport_id") == ["udp"]
    assert "UDP alone" in notice
