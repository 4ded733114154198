"""The learner's own folder, and the way through the course."""

import json
import re
import shutil

import pytest

import kpsize_core as kp
from kpsize_core import notebooks
from kpsize_core.delivery import course
from kpsize_core.notebooks import course_notebooks, read_notebook
from kpsize_core.teaching import Quiz, show_progress
from kpsize_core.teaching.route import LEARNING, TEACHING, next_after

PATHS = course_notebooks()
ZALUSO, LESSON = "exercises/zaluso.ipynb", "workbooks/methods/two_lists.ipynb"


def test_every_notebook_is_on_a_route():
    assert {*LEARNING, *TEACHING} == {name for name in PATHS if not name.startswith("solutions/")}


@pytest.mark.parametrize("name", PATHS)
def test_links_lead_somewhere_and_the_last_leads_on(name):
    cells = read_notebook(PATHS[name])["cells"]
    prose = "\n".join(cell["source"] for cell in cells if cell["cell_type"] == "markdown")
    targets = [(PATHS[name].parent / link).resolve() for link in re.findall(r"\]\(([^)]+)\)", prose)]
    assert all(target.exists() for target in targets) and targets[-1] == PATHS[next_after(name)].resolve()
    for picture in re.findall(r"<img [^>]*>", str([cell.get("outputs") for cell in cells])):
        assert re.search(r'alt="[^"]{30,}"', picture)


@pytest.fixture
def upgrade(tmp_path, monkeypatch):
    """A course folder, and a function that makes a later release of the course."""
    course.copy_course(folder := tmp_path / "mine")

    def release():
        shutil.copytree(folder.parent / "pristine", root := tmp_path / "release")
        for name in (ZALUSO, LESSON):
            (root / name).write_bytes((root / name).read_bytes().replace(b'"# ', b'"# New ', 1))
        shutil.copy(root / LESSON, root / "workbooks/new.ipynb")
        for module in (notebooks, course):
            monkeypatch.setattr(module, "course_root", lambda: root)
        return root

    shutil.copytree(folder, tmp_path / "pristine")
    return folder, release


def test_an_upgrade_brings_new_notebooks_and_keeps_edited_ones(upgrade):
    folder, release = upgrade
    (folder / ZALUSO).write_text("my work")
    assert course.copy_course(folder) == [] and (folder / "workbooks/trainer/checklist_msm.xlsx").exists()
    root = release()
    assert course.copy_course(folder) == [ZALUSO]
    assert (folder / ZALUSO).read_text() == "my work" and (folder / "workbooks/new.ipynb").exists()
    assert (folder / LESSON).read_bytes() == course.as_delivered(root / LESSON)
    (folder / course.MANIFEST).write_text("damaged")
    course.copy_course(folder)
    assert (folder / ZALUSO).read_text() == "my work"


def test_progress_survives_and_a_reset_keeps_a_backup(upgrade, monkeypatch):
    folder, _ = upgrade
    monkeypatch.chdir(folder / "workbooks/methods")
    assert "Nothing yet" in show_progress().text
    Quiz("methods/two_lists").check("direction", "too low")
    Quiz("methods/two_lists").check("direction", "too high")
    assert "capture-recapture | 1 of 3 | started" in show_progress().text

    (folder / LESSON).write_text("my work")
    backup = course.reset_notebook(folder, "methods/two_lists")
    assert (backup / "two_lists.ipynb").read_text() == "my work" and "right" in (
        backup / "progress.json"
    ).read_text()
    assert (folder / LESSON).read_bytes() == course.as_delivered(
        PATHS["methods/two_lists"]
    ) and "Nothing yet" in show_progress().text
    with pytest.raises(kp.DataError, match="not a course folder"):
        course.reset_notebook(folder.parent, "exercises/zaluso")


def test_damaged_progress_is_kept_and_does_not_stop_a_check(upgrade, monkeypatch):
    folder, _ = upgrade
    monkeypatch.chdir(folder)
    (folder / ".kpsize/progress.json").write_text('{"format": 1, "noteb')
    assert Quiz("using_a_notebook").check("women", 100).text.startswith("Right")
    assert json.loads((folder / ".kpsize/progress.json").read_text())["notebooks"] == {
        "using_a_notebook": {"women": "right"}
    }
    assert len(list(folder.glob(".kpsize/progress-damaged-*"))) == 1


def test_a_table_can_be_reset_too(upgrade):
    folder, _ = upgrade
    for name in ("workbooks/rerun_all.csv", "rerun_all.csv"):
        (folder / "workbooks/rerun_all.csv").write_text("mine")
        assert (course.reset_notebook(folder, name) / "rerun_all.csv").read_text() == "mine"
        assert "solutions/zaluso" in (folder / "workbooks/rerun_all.csv").read_text()


def test_delivered_cells_do_not_look_as_if_they_had_run(upgrade):
    cells = [cell for cell in read_notebook(upgrade[0] / ZALUSO)["cells"] if cell["cell_type"] == "code"]
    assert {cell["execution_count"] for cell in cells} == {None} and "Not tried yet" not in str(cells)
    for cell in cells[:2]:
        assert cell["metadata"]["deletable"] is False and cell["metadata"]["jupyter"]["source_hidden"]
