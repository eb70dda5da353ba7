import struct
from types import SimpleNamespace

import cv2
import numpy as np
import pytest

from vot_tracking import InputError
from vot_tracking.evaluation.scene import DemoScene
from vot_tracking.io.source import Frame
from vot_tracking.messages.depth import decode_depth
from vot_tracking.messages.images import ENCODINGS, ImageDecoder, decode_image
from vot_tracking.pipeline import Pipeline

GREY = ("mono", "8uc1", "16uc1")


def samples_of(bgr, name):
    """Encoded by hand, from the layouts that ROS documents."""
    blue, green, red = planes = np.moveaxis(bgr, 2, 0).astype(float)
    if name.startswith("bayer"):
        mosaic = np.empty(bgr.shape[:2])
        for k, letter in enumerate(name[6:10]):
            mosaic[k // 2 :: 2, k % 2 :: 2] = planes["bgr".index(letter)][k // 2 :: 2, k % 2 :: 2]
        return mosaic
    luma = 0.299 * red + 0.587 * green + 0.114 * blue
    if name.startswith(GREY):
        return luma
    if name in ("yuv422", "uyvy", "yuv422_yuy2", "yuyv"):
        chroma = np.empty_like(luma)
        chroma[:, 0::2], chroma[:, 1::2] = (
            0.496 * (blue - luma)[:, ::2],
            0.627 * (red - luma)[:, ::2],
        )
        pair = (16 + 0.859 * luma, 128 + chroma)
        return np.dstack(pair[::-1] if name in ("yuv422", "uyvy") else pair)
    ordered = planes[::-1] if name.startswith("rgb") else planes
    return np.dstack((*ordered, *[np.full_like(luma, 255)] * ("a" in name or name.endswith("c4"))))


def raw(samples, encoding, dtype="u1", padding=0):
    rows = np.ascontiguousarray(samples.astype(dtype)).reshape(len(samples), -1).view(np.uint8)
    rows = np.pad(rows, ((0, 0), (0, padding)), constant_values=99)
    height, width = samples.shape[:2]
    return SimpleNamespace(
        width=width,
        height=height,
        step=rows.shape[1],
        encoding=encoding,
        is_bigendian=dtype[0] == ">",
        data=rows.tobytes(),
    )


def encode(bgr, name, order="<", padding=0):
    samples = samples_of(bgr, name).round()
    label = name.upper() if "uc" in name else name
    return (
        raw(256 * samples + 77, label, f"{order}u2", padding)
        if "16" in name
        else raw(samples, label, "u1", padding)
    )


def compress(pixels, extension, description):
    return SimpleNamespace(format=description, data=cv2.imencode(extension, pixels)[1].tobytes())


def semi_planar(bgr, name, padding=0):
    blue, green, red = np.moveaxis(bgr, 2, 0).astype(float)
    luma = 0.299 * red + 0.587 * green + 0.114 * blue
    chroma = 128 + np.dstack((0.496 * (blue - luma), 0.627 * (red - luma)))
    if name != "nv24":
        chroma = cv2.resize(chroma, None, fx=0.5, fy=0.5)[..., :: 1 if name == "nv12" else -1]
    message = raw((16 + 0.859 * luma).round(), name, padding=padding)
    message.data += raw(chroma.round(), name, padding=padding * (1 + (name == "nv24"))).data
    return message


FORMS = {
    **{name: lambda bgr, name=name: semi_planar(bgr, name, 8) for name in ("nv12", "nv21", "nv24")},
    **{
        f"{bits} bits": lambda bgr, bits=bits: raw(bgr.astype(int) << (bits - 8), "bgr16", "<u2")
        for bits in (10, 12, 14)
    },
    **{name: lambda bgr, name=name: encode(bgr, name, ">", 5) for name in ENCODINGS},
    "jpeg": lambda bgr: compress(bgr, ".jpg", "jpeg"),
    "jpg": lambda bgr: compress(bgr, ".jpg", "jpg"),
    "png": lambda bgr: compress(bgr, ".png", "png"),
    "bgr payload": lambda bgr: compress(bgr, ".jpg", "rgb8; jpeg compressed bgr8"),
    "rgb payload": lambda bgr: compress(bgr[..., ::-1], ".png", "rgb8; png compressed rgb8"),
    "mono jpeg": lambda bgr: compress(
        samples_of(bgr, "mono8").astype("u1"), ".jpg", "mono8; jpeg compressed "
    ),
    "bayer png": lambda bgr: compress(
        samples_of(bgr, "bayer_grbg8").astype("u1"), ".png", "bayer_grbg8; png compressed "
    ),
}
SMOOTH = cv2.resize(np.random.default_rng(0).integers(30, 220, (2, 3, 3), dtype=np.uint8), (96, 64))


@pytest.mark.parametrize("name", FORMS)
def test_every_form_decodes_to_the_same_picture(name):
    expected = samples_of(SMOOTH, "mono8") if name.startswith(GREY) else SMOOTH
    assert np.abs(decode_image(FORMS[name](SMOOTH)) - expected.astype(float)).mean() < 2


@pytest.mark.parametrize("name", ["rgb8", "mono8", "16uc1", "bayer_rggb8", "yuyv", "jpeg"])
def test_the_same_scene_gives_the_same_tracks(name):
    def last_tracks(convert):
        source = DemoScene(2.5, 6)
        frames = [Frame(f.number, f.stamp, convert(f.image)) for f in source.frames()]
        source.frames = lambda: iter(frames)
        return list(Pipeline({}).run(source))[-1][1].tracks

    ours, plain = (
        last_tracks(lambda bgr: decode_image(FORMS[name](bgr))),
        last_tracks(lambda bgr: bgr),
    )
    assert ours.ids.tolist() == plain.ids.tolist()
    assert len(plain) == 2
    assert ours.boxes == pytest.approx(plain.boxes, abs=3)


def test_byte_order_and_padding_change_nothing_and_bgr_is_not_copied():
    assert (
        decode_image(encode(SMOOTH, "rgb16", ">", 3)) == decode_image(encode(SMOOTH, "rgb16"))
    ).all()
    message = encode(SMOOTH, "bgr8", padding=8)
    assert np.shares_memory(decode_image(message), np.frombuffer(message.data, np.uint8))


@pytest.mark.parametrize(
    "name", [name for name in ENCODINGS if "uc" not in name and name[:4] not in ("uyvy", "yuyv")]
)
def test_it_agrees_with_cv_bridge(name):
    bridge = pytest.importorskip("cv_bridge", reason="cv_bridge comes only with ROS from apt")
    message = encode(SMOOTH, name)
    theirs = bridge.CvBridge().imgmsg_to_cv2(
        message, "mono8" if name.startswith("mono") else "bgr8"
    )
    assert np.abs(decode_image(message) - theirs.astype(float)).mean() < 1.5


def changed(message, **fields):
    return SimpleNamespace(**{**vars(message), **fields})


PLAIN, JPEG, PNG = (FORMS[name](SMOOTH) for name in ("bgr8", "jpeg", "png"))
WIDE = encode(np.zeros((8, 640, 3)), "bgr8")


@pytest.mark.parametrize(
    ("message", "reason"),
    [
        (changed(PLAIN, data=PLAIN.data[:-300]), "truncated"),
        (changed(PLAIN, encoding="rgba8"), "mislabelled"),
        (changed(PLAIN, height=32), "mislabelled"),
        (changed(WIDE, encoding="mono8"), "mislabelled"),
        (changed(PLAIN, encoding="h264"), "'h264' is not built in"),
        (changed(FORMS["nv21"](SMOOTH), data=bytes(96 * 70)), "truncated"),
        (changed(PLAIN, width=0), "empty"),
        (changed(PLAIN, width=20_000), "the limit is"),
        (changed(JPEG, data=JPEG.data[:-200]), "truncated"),
        (changed(PNG, data=PNG.data[:-200]), "truncated"),
        (
            changed(PNG, data=PNG.data[:16] + struct.pack(">II", 50_000, 50_000) + PNG.data[24:]),
            "the limit is",
        ),
        (changed(JPEG, data=b""), "no JPEG, PNG"),
        (changed(JPEG, format="16UC1; compressedDepth png"), "a depth image"),
    ],
)
def test_a_bad_image_is_refused_with_the_reason(message, reason):
    with pytest.raises(InputError, match=reason):
        decode_image(message)


def test_depth_is_metres_with_nan_for_what_is_invalid():
    millimetres, expected = np.array([[0, 2500]], np.uint16), np.array([[np.nan, 2.5]])
    inverse = cv2.imencode(".png", np.array([[0, 4100]], np.uint16))[1].tobytes()
    for message in (
        raw(millimetres, "16UC1", ">u2", 2),
        raw(np.array([[np.inf, 2.5]]), "32FC1", "<f4"),
        compress(millimetres, ".png", "png"),
        SimpleNamespace(
            format="32FC1; compressedDepth", data=struct.pack("<iff", 0, 10000, 100) + inverse
        ),
    ):
        assert decode_depth(message) == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("room", "person"), [(29315, 30715), (7900, 8300)], ids=["0.01 K", "counts"]
)
def test_a_warm_person_stands_out_of_a_thermal_image_whose_room_stays_the_same(room, person):
    decoder, scene = ImageDecoder(), np.full((60, 80), room)
    empty = decoder.decode(raw(scene, "mono16", "<u2"))
    scene[10:50, 30:45] = person
    entered = decoder.decode(raw(scene, "mono16", "<u2"))
    assert entered[0, 0] == empty[0, 0]
    assert int(entered[20, 35]) - int(entered[0, 0]) > 70


def test_a_darker_image_keeps_the_bits_and_a_brighter_one_widens_them():
    decoder, ramp = ImageDecoder(), np.arange(4096).reshape(64, 64)
    brightest = [
        decoder.decode(raw(ramp * gain, "mono16", "<u2")).max() for gain in (1, 0.25, 2, 1)
    ]
    assert brightest == [255, 63, 127, 63]
