"""Files as people and spreadsheets save them."""

import cv2
import numpy as np
import pytest

from test.cli.test_track import read_csv
from vot_tracking import InputError, ParameterError, Tracker
from vot_tracking.io.calibration import read_calibration_file, read_pose_file
from vot_tracking.io.inputs import open_input
from vot_tracking.io.mot import read_mot
from vot_tracking.io.params_file import read_params_file
from vot_tracking.io.source import Frame
from vot_tracking.io.tables import read_columns
from vot_tracking.io.writers import CsvWriter, WriterOptions
from vot_tracking.stage import Result

ROWS = (
    "1,-1,11.5,21,30,60,1,-1,-1,-1\n1,-1,101,21,30,60.25,1,-1,-1,-1\n3,-1,13,21,30,60,1,-1,-1,-1\n"
)
ANY_TEXT = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n  \n")).encode(),
    "a comment in a legacy code page": lambda text: ("# Größe\n" + text).encode("cp1252"),
}
TABLES = {
    "spaces": ROWS.replace(",", "  "),
    "commas and spaces": ROWS.replace(",", " , "),
    "tabs": ROWS.replace(",", "\t"),
    "semicolons": ROWS.replace(",", ";"),
    "decimal commas": ROWS.replace(",", ";").replace(".", ","),
    "quotes": '"' + ROWS.replace(",", '","').replace("\n", '"\n"')[:-1],
    "title and header": "Run 3 of 2024\nframe,id,bb_left,bb_top,bb_width,bb_height,conf,x,y,z\n"
    + ROWS,
    "unsorted": "".join(ROWS.splitlines(keepends=True)[::-1]),
    "5.0 for 5": ROWS.replace("\n3,", "\n3.0,").replace(",30,", ",30.0,"),
    **{
        f"{n} columns": "".join(",".join(row.split(",")[:n]) + "\n" for row in ROWS.split())
        for n in range(6, 11)
    },
}


@pytest.mark.parametrize("form", [*ANY_TEXT, *TABLES])
def test_a_detection_file_gives_the_clean_ones_result(tmp_path, form):
    path = tmp_path / "det.txt"
    path.write_bytes(TABLES[form].encode() if form in TABLES else ANY_TEXT[form](ROWS))
    table = read_mot(path)
    assert table.frames.tolist() == [1, 1, 3]
    assert table.boxes.tolist() == [[10.5, 20, 40.5, 80], [100, 20, 130, 80.25], [12, 20, 42, 80]]
    assert table.scores.tolist() == [1, 1, 1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ROWS + "4,-1,13,21\n", "det.txt, line 4: 4 columns"),
        ("1,-1,11,21,30,60,1\n2,-1,11,5,21,30,60,1\n", "line 2: 8 columns, but line 1 has 7"),
        (ROWS.replace("101", "1O1"), "line 2: column 3 is '1O1'"),
        (ROWS.replace("\n3,", "\n0,"), "line 3: the frame is 0"),
        (ROWS.replace("\n3,", "\n2.5,"), "line 3: the frame is 2.5"),
        ("bild,x1,y1,x2,y2,score\n1,5,5,9,9,1\n", "the header has 'x2'"),
        ("frame,id,left,top,w,h,area\n1,1,5,5,9,9,81\n", "column 7 is 'area'"),
        ("frame,left,top,w,h,score\n1,5,5,9,9,0,5\n", "line 2: 7 columns, but the header has 6"),
        ("frame,left,top,w,h,score\n1,5,,9,9,1\n", "line 2: top is ''"),
        ("", "no rows of numbers"),
    ],
)
def test_what_is_ambiguous_names_file_line_and_cause(tmp_path, text, cause):
    (tmp_path / "det.txt").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_mot(tmp_path / "det.txt")


PARAMS = "/**:\n  ros__parameters:\n    max_coast_time: 5\n    background:\n      min_area: 1e2\n"
CAMERA = "image_width: 640\nimage_height: 480.0\n"
CAMERA += "camera_matrix:\n  data: [5e2, 0, 320, 0, 500, 240, 0, 0, 1]\n"
POSE = "translation: [0, 0, 2]\nrotation_xyzw: [-0.5, 0.5, -0.5, 0.5]\n"


@pytest.mark.parametrize(
    "save", [*ANY_TEXT.values(), lambda text: text.replace("  ", "\t").encode()]
)
def test_yaml_files_give_the_clean_ones_result(tmp_path, save):
    for name, text in (("params", PARAMS), ("camera", CAMERA), ("pose", POSE)):
        (tmp_path / name).write_bytes(save(text))
    assert read_params_file(tmp_path / "params") == {
        "max_coast_time": 5.0,
        "background.min_area": 100.0,
    }
    assert read_calibration_file(tmp_path / "camera").K == (500, 0, 320, 0, 500, 240, 0, 0, 1)
    assert read_pose_file(tmp_path / "pose").translation == (0, 0, 2)


@pytest.mark.parametrize(
    ("read", "text", "cause"),
    [
        (read_params_file, PARAMS.replace("time: 5", "time: 5: 6"), "file, line 3: not valid YAML"),
        (
            read_params_file,
            PARAMS.replace("time: 5", "time: 5,5"),
            "max_coast_time must be a number",
        ),
        (
            read_params_file,
            PARAMS.replace("min_area", "minarea"),
            "did you mean 'background.min_area'",
        ),
        (read_pose_file, POSE + "translation: [0, 0, 1]\n", "translation is given twice"),
        (read_params_file, "filter: kf\n", "no ros__parameters"),
        (read_calibration_file, CAMERA.replace("320, ", ""), "camera_matrix must hold 9"),
        (read_calibration_file, CAMERA.replace("5e2", "0"), "uncalibrated"),
        (read_pose_file, POSE.replace("xyzw", "wxyz"), "rotation_xyzw is missing"),
    ],
)
def test_a_wrong_yaml_file_names_the_cause(tmp_path, read, text, cause):
    (tmp_path / "file").write_text(text)
    with pytest.raises((InputError, ParameterError), match=cause):
        read(tmp_path / "file")


def test_an_image_folder_sorts_naturally_and_skips_what_is_broken(tmp_path):
    for number in (10, 2, 1):
        cv2.imwrite(str(tmp_path / f"Frame{number}.PNG"), np.full((4, 4), number, np.uint8))
    (tmp_path / "frame5.png").write_bytes(b"half a file")
    (tmp_path / "._Frame1.PNG").write_bytes(b"left by macOS")
    source = open_input(tmp_path, fps=10)
    assert [(frame.number, frame.image[0, 0]) for frame in source.frames()] == [
        (1, 1),
        (2, 2),
        (4, 10),
    ]
    assert "skipped 1 image(s)" in source.warnings[0]


def test_a_class_name_stays_text_in_a_spreadsheet(tmp_path):
    names = ["=1+1", "@x", "-2", "\t+3", 'a,"b"\nc']
    boxes = [[100 * k, 0, 100 * k + 9, 9] for k in range(5)]
    writer = CsvWriter(tmp_path / "a.csv", WriterOptions(30))
    writer.write(
        Frame(1, 0.0), Result(Tracker(confirmation_time=0).update(boxes, stamp=0, classes=names))
    )
    writer.close()
    assert [row["class"] for row in read_csv(tmp_path / "a.csv")] == [
        "'=1+1",
        "'@x",
        "'-2",
        "'+3",
        'a,"b" c',
    ]


@pytest.mark.parametrize("line", ["\tid: 3", "\t  id: 3\n\t x: ["])
def test_a_tab_that_makes_yaml_unclear_is_named_with_its_line(tmp_path, line):
    (tmp_path / "p.yaml").write_text(f"/**:\n  ros__parameters:\n    target:\n{line}\n")
    with pytest.raises(InputError, match="line 4 is indented with a tab"):
        read_params_file(tmp_path / "p.yaml")


@pytest.mark.parametrize("line", [1, 2, 3])
def test_an_empty_score_is_blamed_on_its_own_line(tmp_path, line):
    rows = (f"{n},-1,10,10,20,40,{'' if n == line else 0.9}\n" for n in (1, 2, 3))
    (tmp_path / "det.txt").write_text("".join(rows))
    with pytest.raises(InputError, match=f"line {line}: .* column 7 is empty"):
        read_mot(tmp_path / "det.txt")


def test_a_row_of_units_is_passed_over_and_does_not_hide_the_header(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("frame,id,cx,cy,w,h\n-,-,px,px,px,px\n1,1,20,30,20,40\n")
    assert read_columns(path, ["frame", "cx"])[0]["cx"].tolist() == [20]
    assert read_mot(path).boxes.tolist() == [[10, 10, 30, 50]]


@pytest.mark.parametrize(
    "text",
    [
        "frame,id,left,top,w,h,class,score\n2,-1,11,21,30,40,traffic light,0.5\n",
        "frame,x,y,width,height,confidence,label\n2,11,21,30,40,0.5,traffic light\n",
        "Run 3\nClass;Score;X1 (px);Y1;X2;Y2;Frame\ntraffic light;0,5;10;20;40;60;2\n",
        "time,frame_id,cx,cy,w,h,conf,name\n2027-01-02 10:00,2,25,40,30,40,0.5,traffic light\n",
    ],
)
def test_detections_under_a_header_are_read_by_column_name(tmp_path, text):
    (tmp_path / "det.csv").write_text(text)
    table = read_mot(tmp_path / "det.csv")
    assert (table.frames.tolist(), table.boxes.tolist()) == ([2], [[10, 20, 40, 60]])
    assert (table.scores.tolist(), table.classes.tolist()) == ([0.5], ["traffic light"])


def test_labels_under_a_header_keep_their_class_and_visibility(tmp_path):
    (tmp_path / "gt.txt").write_text("frame id left top w h flag kind seen\n1 4 5 5 9 9 1 7 0.5\n")
    assert read_mot(tmp_path / "gt.txt").extras.tolist() == [[7, 0.5]]


def test_a_parameter_that_is_given_twice_has_the_value_that_ros_takes(tmp_path):
    (tmp_path / "params.yaml").write_text(PARAMS + "/**:\n  ros__parameters: {max_coast_time: 6}")
    values = read_params_file(tmp_path / "params.yaml")
    assert values == {"max_coast_time": 6, "background.min_area": 100}
