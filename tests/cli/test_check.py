import io
import json
from pathlib import Path

from lsfea.cli import main

SAMPLES = Path(__file__).parents[2] / "meshes"
WALL = SAMPLES / "geofiber-wall.toml"


def run(*words):
    return main(["check", *map(str, words)])


def test_verdicts_go_to_stdout_and_warnings_to_stderr(capsys):
    assert run(WALL) == 0
    out, err = capsys.readouterr()
    assert "1.645 >= 1.500" in out
    assert "own weight" in err and "own weight" not in out


def test_an_unmet_check_exits_3_with_one_json_object(capsys, tmp_path):
    assert run(SAMPLES / "levee-pipe-pile.toml", "--json", "--out", tmp_path / "sheets") == 3
    out = capsys.readouterr().out
    result = json.loads(out)
    assert out.isascii()
    assert result["passed"] is False and result["warnings"]
    assert Path(result["sheet"]) == tmp_path / "sheets" / "levee-pipe-pile.html"
    assert "NOT MET" in Path(result["sheet"]).read_text(encoding="utf-8")


def test_a_shift_jis_file_gives_a_japanese_sheet(tmp_path):
    source, sheet = tmp_path / "擁壁.toml", tmp_path / "計算書.HTML"
    source.write_text(
        WALL.read_text(encoding="utf-8").replace("Geofiber wall, 7 m", "第一工区の擁壁"), encoding="cp932"
    )
    assert run(source, "--lang", "ja", "--out", sheet) == 0
    page = sheet.read_text(encoding="utf-8")
    assert '<html lang="ja">' in page and "<h1>第一工区の擁壁</h1>" in page


def test_a_narrow_code_page_does_not_stop_the_verdicts(monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", write_through=True)
    monkeypatch.setattr("sys.stdout", console)
    assert run(SAMPLES / "levee-sheet-pile.toml") == 0
    assert b"2.116 >= 2.000" in console.buffer.getvalue()


def test_bad_input_names_its_line_and_writes_nothing(capsys, tmp_path):
    text = (SAMPLES / "levee-lattice-1.toml").read_text(encoding="utf-8").replace("top = 5.0", "top = 4.0")
    source = tmp_path / "levee.toml"
    source.write_text(text, encoding="utf-8")
    assert run(source, "--json", "--out", tmp_path) == 2
    out, err = capsys.readouterr()
    assert f"line {text.splitlines().index('top = 4.0') + 1}, layers[3].top" in err
    assert out == ""
    assert list(tmp_path.iterdir()) == [source]
