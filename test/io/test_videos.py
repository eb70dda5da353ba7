"""Videos as phones write them, and detections that come with images."""

import resource
import struct
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest

from vot_tracking import InputError
from vot_tracking.io.inputs import open_input
from vot_tracking.io.writers import VideoFile
from vot_tracking.limits import MAX_EMPTY_FRAMES


@pytest.fixture
def video(tmp_path):
    """Twenty frames at 20 Hz, bright at the top left."""
    image = np.zeros((48, 96, 3), np.uint8)
    image[:16, :16] = 255
    with closing(VideoFile(tmp_path / "video.mp4", 20)) as file:
        for _ in range(20):
            file.write(image)
    return tmp_path / "video.mp4"


def atom(data, name):
    return data.index(name, data.rindex(b"moov")) - 4


@pytest.mark.parametrize(("sine", "corner"), [(1, (5, -5)), (-1, (-5, 5))])
def test_a_portrait_video_is_upright(video, sine, corner):
    data = bytearray(video.read_bytes())
    struct.pack_into(">5i", data, atom(data, b"tkhd") + 48, 0, sine << 16, 0, -sine << 16, 0)
    video.write_bytes(data)
    image = next(open_input(video).frames()).image
    assert image.shape[:2] == (96, 48)
    assert image[corner].min() > 200


def test_frames_have_their_own_times_unless_a_rate_is_given(video):
    data = bytearray(video.read_bytes())
    start = atom(data, b"stts")
    (size,), (tick,) = (struct.unpack_from(">I", data, start + offset) for offset in (0, 20))
    for name in (b"moov", b"trak", b"mdia", b"minf", b"stbl"):
        (length,) = struct.unpack_from(">I", data, at := atom(data, name))
        struct.pack_into(">I", data, at, length + 32 - size)
    struct.pack_into(">I", data, atom(data, b"elst") + 16, 2000)
    struct.pack_into(">I", data, atom(data, b"mdhd") + 24, 40 * tick)
    data[start : start + size] = struct.pack(">I4s6I", 32, b"stts", 0, 2, 10, tick, 10, 3 * tick)
    video.write_bytes(data)
    stamps = [frame.stamp for frame in open_input(video).frames()]
    assert np.diff(stamps) == pytest.approx([0.05] * 10 + [0.15] * 9, abs=0.003)
    assert [frame.stamp for frame in open_input(video, fps=5).frames()][-1] == 19 / 5


def test_detections_go_with_a_video_by_option_or_by_folder(video):
    (video.parent / "det").mkdir()
    (boxes := video.parent / "det" / "det.txt").write_text("2,-1,1,1,9,9,1\n23,-1,1,1,9,9,1\n")
    for source in (open_input(video, detections=boxes), open_input(video.parent)):
        frames = list(source.frames())
        assert [frame.image is not None for frame in frames] == [True] * 20 + [False] * 3
        assert [frame.number for frame in frames if len(frame.detections)] == [2, 23]
        assert frames[-1].stamp == pytest.approx(22 / 20)
        assert "the images end at 20" in source.warnings[-1]
    with pytest.raises(InputError, match="goes with a video"):
        open_input(boxes, detections=boxes)


def test_a_far_frame_number_is_not_walked_to(tmp_path):
    (path := tmp_path / "det.txt").write_text("".join(f"{k},-1,1,1,9,9,1\n" for k in (1, 2, 10**7)))
    numbers = [frame.number for frame in open_input(path, fps=30).frames()]
    assert numbers == [*range(1, MAX_EMPTY_FRAMES + 3), 10**7]


def test_a_video_that_cannot_be_written_leaves_the_old_one(video, tmp_path):
    (path := tmp_path / "det.txt").write_text(
        "".join(f"{k},-1,{5 * k},1,99,99,1\n" for k in range(1, 99))
    )
    old = video.read_bytes()
    done = subprocess.run(
        [sys.executable, "-B", "-m", "vot_tracking", "track", path, "--fps", "30", "-o", video],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (8000, 8000)),
        capture_output=True,
        text=True,
        check=False,
    )
    assert (done.returncode, video.read_bytes()) == (1, old)
    assert "is the disk full?" in done.stderr
