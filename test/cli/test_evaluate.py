import csv
import sys
from pathlib import Path

import cv2
import pytest

from vot_tracking.cli.main import main
from vot_tracking.filters.registry import FILTERS

pytest.importorskip("trackeval", reason="scoring needs the evaluate extra")

ROW = "1,1,101,51,40,100,1,-1,-1,-1\n"


@pytest.fixture(autouse=True)
def sequence(tmp_path, detections, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder in ("seq/det", "seq/gt"):
        Path(folder).mkdir(parents=True)
    Path("seq/seqinfo.ini").write_text("[Sequence]\nframeRate=10\n")
    Path("seq/det/det.txt").write_text(detections.read_text())
    labels = "".join(f"{k},7,{97 + 5 * k},51,40,100,1,1,1\n" for k in range(1, 31))
    for path in ("seq/gt/gt.txt", "gt.txt"):
        Path(path).write_text(labels)


@pytest.fixture
def evaluate(capsys):
    def run(command):
        """The table's cells by row name, and all that was printed."""
        capsys.readouterr()
        assert main(["evaluate", *command.split()]) == 0
        out, err = capsys.readouterr()
        rows = [line.split() for line in out.split("\n\n")[1].splitlines()[1:]]
        return {name: cells for name, *cells in rows}, out + err

    return run


@pytest.fixture
def refusal(capsys):
    def run(command):
        assert main(["evaluate", *command.split()]) == 1
        (line,) = capsys.readouterr().err.splitlines()
        return line

    return run


@pytest.mark.parametrize("source", ["seq", "seq/det/det.txt", "det.txt"])
def test_labels_are_found_in_or_beside_the_input(evaluate, source):
    rows, _ = evaluate(source)
    assert float(rows["auto"][0]) > 75


def test_results_are_scored_beside_a_broken_sequence_file(evaluate):
    Path("seq/seqinfo.ini").write_text("frameRate=10\n")
    rows, printed = evaluate("--results gt.txt --labels seq/gt/gt.txt")
    assert float(rows["gt.txt"][0]) == 100
    assert "seqinfo.ini: not a [Sequence]" in printed


def test_each_filter_asked_for_gets_one_row(evaluate):
    assert list(evaluate("seq --filter ufir --filter kf")[0]) == ["ufir", "kf"]
    assert list(evaluate("seq --filter all --filter kf")[0]) == list(FILTERS)
    assert list(evaluate("seq -p filter:=kf")[0]) == ["kf"]


def test_written_results_score_as_the_run_did(evaluate):
    main(["track", "seq", "-o", "out.txt", "-o", "out.csv"])
    rows, _ = evaluate("seq --results out.txt out.csv")
    assert rows["out.csv"][:-2] == rows["auto"][:-2]
    assert 0 < float(rows["auto"][-1]) < 0.02, "the default floor is too wide for this detector"
    assert rows["out.txt"][:5] == rows["auto"][:5]
    assert rows["out.txt"][-5:] == ["-"] * 5
    for name in ("out.txt", "out.csv"):
        alone, text = evaluate(f"{name} --labels gt.txt --fps 10")
        assert alone == {name: rows[name]}
        assert f"took {name} for a tracker's results" in text


@pytest.mark.parametrize(
    "identity", [lambda k, i: -1, lambda k, i: 0, lambda k, i: 2 * k + i, lambda k, i: (k + i) % 2]
)
def test_row_numbers_and_classes_are_not_taken_for_identities(evaluate, identity):
    lines = [
        f"{k},{identity(k, i)},{96 + 5 * k},{51 + 200 * i},40,100,0.9\n"
        for k in range(1, 31)
        for i in (0, 1)
    ]
    Path("boxes.txt").write_text("".join(lines))
    assert "took boxes.txt for detections" in evaluate("boxes.txt")[1]


@pytest.mark.parametrize(
    ("separator", "mark", "encoding"),
    [(";", ",", "utf-8-sig"), ("\t", ".", "utf-16"), (",", ",", "cp1252")],
)
def test_a_csv_survives_a_spreadsheet(evaluate, separator, mark, encoding):
    main(["track", "seq", "-o", "out.csv"])
    header, *rows = csv.reader(Path("out.csv").read_text().splitlines())
    table = [["note", *(name.upper() for name in header[::-1])]]
    table += [["café, 1; 2", *(c.replace(".", mark) for c in row[::-1])] for row in rows[::-1]]
    with Path("saved.csv").open("w", encoding=encoding, newline="") as file:
        file.write(f"sep={separator}\r\n")
        csv.writer(file, delimiter=separator).writerows([*table, [""] * 5])
    found, _ = evaluate("--results out.csv saved.csv")
    assert found["saved.csv"] == found["out.csv"]


def test_the_report_shows_the_table_and_every_plot(evaluate):
    pytest.importorskip("matplotlib", reason="plots need the evaluate extra")
    rows, _ = evaluate("seq --report new/report")
    page = Path("new/report/report.md").read_text(encoding="utf-8")
    assert rows["auto"][0] in page
    images = sorted(Path("new/report").glob("*.png"))
    assert len(images) == 4 == len(list(Path("new/report").iterdir())) - 1
    for image in images:
        assert f"({image.name})" in page
        assert cv2.imread(str(image)).std() > 0


def test_results_without_a_match_still_get_a_report(evaluate):
    pytest.importorskip("matplotlib", reason="plots need the evaluate extra")
    Path("far.txt").write_text(ROW.replace("101", "900"))
    rows, text = evaluate("--results far.txt --report report")
    assert rows["far.txt"][0] == "0.0"
    assert "no track overlaps a label" in text
    assert "errors.png" not in Path("report/report.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("role", ["seq --labels", "--results"])
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no rows"),
        (ROW + "2,1,x,51,40,100,1,-1,-1,-1\n", "line 2"),
        (ROW * 2, "frame 1: id 1 occurs twice"),
        (ROW.replace("101", "nan"), "NaN"),
        ("99" + ROW, "share no frame"),
    ],
)
def test_a_bad_file_is_refused_in_one_line(refusal, role, content, cause):
    Path("bad.txt").write_text(content)
    assert cause in refusal(f"{role} bad.txt")


@pytest.mark.parametrize(
    ("command", "content", "cause"),
    [
        ("", "", "nothing to evaluate"),
        ("absent.txt", "", "does not exist"),
        ("seq --filter best", "", "not 'best'"),
        ("--results gt.txt --filter kf", "", "--filter does not apply"),
        ("seq --labels bad.csv", "1,1,5,5,40,100,0,1,1", "no label counts"),
        ("seq --labels bad.csv", "1,1,5,5,0,100,1,1,1", "no positive width"),
        ("bad.csv", "frame,id,cx,cy,w\n1,1,5,5,5", "lacks the column(s) h"),
        ("bad.csv", "frame,id,cx,cy,w,h\n1,1,5,,5,5", "NaN"),
        ("bad.csv", "frame,id,cx,cy,w,h\n1,1,5,###,5,5", "line 2: cy"),
    ],
)
def test_a_mistake_is_named(refusal, command, content, cause):
    Path("bad.csv").write_text(content)
    assert cause in refusal(command)


@pytest.mark.parametrize("module", ["trackeval.metrics", "matplotlib.figure"])
def test_a_missing_extra_is_named(refusal, monkeypatch, module):
    monkeypatch.setitem(sys.modules, module, None)
    assert "[evaluate]" in refusal("seq --report report")


def test_a_spreadsheets_headers_and_an_odd_name(evaluate):
    main(["track", "seq", "-o", "out.csv"])
    header, rest = Path("out.csv").read_text().split("\n", 1)
    Path("<b>[a](b).csv").write_text(header.replace("_", " ").title() + "\n" + rest)
    rows, _ = evaluate("--results out.csv <b>[a](b).csv --labels gt.txt --report report")
    assert rows["<b>[a](b).csv"] == rows["out.csv"]
    assert r"&lt;b&gt;\[a\](b).csv" in Path("report/report.md").read_text()


def test_an_id_that_passes_to_another_label_is_a_transfer(evaluate):
    boxes = {k: f"{100 + 300 * (k > 10)},51,40,100,1,-1,-1,-1\n" for k in range(1, 21)}
    Path("gt.txt").write_text("".join(f"{k},{1 + (k > 10)},{box}" for k, box in boxes.items()))
    Path("theirs.txt").write_text("".join(f"{k},5,{box}" for k, box in boxes.items()))
    assert evaluate("--results theirs.txt --labels gt.txt --fps 10")[0]["theirs.txt"][4] == "1"
    rows, text = evaluate("--results theirs.txt --labels gt.txt")
    assert (rows["theirs.txt"][4], "need --fps" in text) == ("-", True)
