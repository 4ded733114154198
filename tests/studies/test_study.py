"""From a user's file to a report."""

import datetime
import hashlib
import zipfile

import openpyxl
import pandas as pd
import pytest

import kpsize_core as kp
import kpsize_core.display as show
from kpsize_core.studies import study as study_module
from kpsize_core.tables.writing import write_csv, write_xlsx

FILE = {"name": "mine.csv", "type": "text/csv", "size": 0, "last_modified": datetime.datetime(2024, 1, 1)}


def everything_in(folder):
    texts = (path for path in folder.iterdir() if path.suffix not in (".xlsx", ".docx"))
    written = "".join(path.read_text(encoding="utf-8") for path in texts)
    written += zipfile.ZipFile(folder / "report.docx").read("word/document.xml").decode()
    return written + str(list(openpyxl.load_workbook(folder / "results.xlsx").active.values))


def test_no_person_reaches_any_output(kpsize, tmp_path):
    answers = ["oui;non"] * 60 + ["non;oui"] * 40 + ["oui;oui"] * 20
    rows = [f"Zebulon Quist{i};+22177555{i:04d};{answer}" for i, answer in enumerate(answers)]
    (tmp_path / "données").mkdir()
    content = "\r\n".join(["Nom;Téléphone;Clinique;Enquête", *rows]).encode("cp1252")
    (tmp_path / "données/people.csv").write_bytes(content)
    about = ["-p", "definition", "women who sold sex", "-p", "reference_population", "10000"]
    done = kpsize("run", "your_data/lists", "-p", "data", "données/people.csv", *about, "--out", "out")
    assert done.returncode == 0, done.stderr
    assert pd.read_csv(tmp_path / "out/results.csv").set_index("quantity").estimate["size"] == pytest.approx(
        81 * 61 / 21 - 1
    )
    written = everything_in(tmp_path / "out")
    assert "Zebulon" not in written and "22177555" not in written
    report = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    for expected in (
        "left out, and appear in no output: Nom, Téléphone",
        "women who sold sex",
        "about 2.3%",
        "Chapman (1951)",
    ):
        assert expected in report
    assert hashlib.sha256(content).hexdigest() in report and "upload" not in report.lower()


def test_hostile_names_stay_text_and_small_counts_are_hidden(kpsize, tmp_path):
    table = kp.dataset("bangladesh").head(20).drop(columns="region").rename(columns={"guess_rsa": "gues_rsa"})
    table.loc[:3, "district"] = [
        "<script>alert(1)</script>",
        "=1+1",
        "$x_{$",
        "![a](http://example.org/a.png)",
    ]
    write_xlsx({"data": table}, tmp_path / "d.xlsx")
    done = kpsize("run", "your_data/districts", "-p", "data", "d.xlsx", "-p", "draws", "200", "--out", "out")
    assert done.returncode == 0 and "Did you mean 'guess_rsa'" in done.stderr
    report = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "<script" not in report and "&lt;script&gt;alert(1)" in report and 'src="http' not in report
    assert "=1+1</td><td>433,500</td><td>2,073</td><td>&lt;5</td>" in report.replace(
        ' style="text-align:left"', ""
    )
    assert "size:=1+1" in list(pd.read_csv(tmp_path / "out/results.csv").quantity)


def test_formulas_are_written_as_text(tmp_path):
    table = pd.DataFrame({"name": ["=1+1", "@SUM(A1)", "plain"], "value": [-1.5, 2, None]})
    write_csv(table, tmp_path / "a.csv")
    write_xlsx({"a": table}, tmp_path / "a.xlsx")
    assert (tmp_path / "a.csv").read_text().splitlines()[1:] == ["'=1+1,-1.5", "'@SUM(A1),2.0", "plain,"]
    cell = openpyxl.load_workbook(tmp_path / "a.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_a_small_place_shows_no_number_anywhere():
    sizes = {"Large": kp.Estimate(500, 400, 600, "credible"), "Hamlet": kp.Estimate(3, 1, 7, "credible")}
    view = show.Study("sites", {"hide_below": 5}).by_place(
        sizes, "site", {"share": {"Large": "2%", "Hamlet": "9%"}}
    )
    assert "Hamlet | <5 |" in view.text and "9%" not in view.text and "for 1 estimates" in view.text
    village = {"Village": kp.Estimate(40, 2, 170, "credible")}
    assert "Village | 40 (<5 to 170)" in show.Study("sites", {"hide_below": 5}).by_place(village, "site").text
    assert "Hamlet | 3" in show.Study("sites", {"hide_below": 0}).by_place(sizes, "site").text


def test_upload_then_save(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(study_module, "_uploads", {})
    study = show.Study("visits", {"data": ""})
    button, area = study.upload().box.children
    save, saved = study.save_button().box.children
    button.value = ({**FILE, "content": memoryview(b"visits,count\n1,x\n")},)
    assert "mine.csv, row 2" in area.value
    button.value = ({**FILE, "content": memoryview(b"visits,count\n1,300\n2,100\n")},)
    assert "can be read" in area.value and button.value == ()
    save.click()
    assert "has not finished" in saved.value

    fit = kp.chao(study.read())
    study.headline(fit)
    study.finish({"size": fit}, "Chao's estimate.", [fit])
    save.click()
    save.click()
    assert [pd.read_csv(path).estimate[0] for path in tmp_path.glob("reports/*/results.csv")] == [850, 850]
