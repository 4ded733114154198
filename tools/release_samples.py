"""Write to a zip file a sample of each format that the kpsize on Python's path writes. See record_release.py.

A zip keeps every byte, out of reach of git's line endings, the formatter and nbval.
"""

import contextlib
import importlib
import json
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from unittest import mock

import nbformat
from nbclient import NotebookClient

import kpsize_core as kp
from kpsize_core.notebooks import course_notebooks, read_notebook, write_notebook
from kpsize_core.running.kernel import OwnKernel
from kpsize_core.tables.layouts import LAYOUTS
from kpsize_core.teaching import Quiz, read_checklist
from kpsize_core.teaching.exercises import question_of

# These paths work in every release.
bundle, course, pack, templates = (
    importlib.import_module(f"kpsize_core.running.{name}")
    for name in ("bundle", "course", "pack", "templates")
)
UNTOUCHED, EDITED = "workbooks/start_here.ipynb", "workbooks/using_a_notebook.ipynb"
PLAN = (
    "name,workbook,data,method\nclinic,visits.ipynb,visits.csv,chao\nmistyped,visits.ipynb,visits.csv,chow\n"
)


def kpsize(*arguments: str) -> None:
    subprocess.run([sys.executable, "-P", "-m", "kpsize_core", *arguments])


def course_folder() -> None:
    """Progress in two lessons. Of the notebooks, one untouched and one edited are kept."""
    course.copy_course(folder := Path("course"))
    with contextlib.chdir(folder):
        Quiz("using_a_notebook").check("women", 100)
        Quiz("methods/two_lists").check("direction", "too high")
        Quiz("methods/two_lists").check("direction", "too low")
    notebook = read_notebook(folder / EDITED)
    notebook["cells"][0]["source"] += "\n\nMy own note."
    write_notebook(notebook, folder / EDITED)
    for path in [*folder.rglob("*.ipynb"), *folder.rglob("*.xlsx"), *folder.rglob("*.csv")]:
        if path not in (folder / UNTOUCHED, folder / EDITED):
            path.unlink()


def returned_notebook() -> None:
    """A group's exercise, saved by a kernel with a right answer, a wrong one, a hint and a written answer."""
    kpsize("pack", "--groups", "1", "--seed", "7", "--out", "pack")
    notebook = nbformat.read("pack/group-01/zaluso.ipynb", as_version=4)
    questions = pack.quiz_of("zaluso", notebook).questions()
    right, wrong, *_ = (name for name, question in questions.items() if question.answers)
    usual = next(iter(questions[right].answers.values()))
    answers = {
        right: f'quiz.check("{right}", {float(usual)})',
        wrong: f'display(quiz.hint("{wrong}"))\nquiz.check("{wrong}", 12)',
        "advice": "**Your answer.** Plan for the upper limit.",
    }
    for cell in notebook.cells:
        cell.source = answers.get(question_of(cell) or "", cell.source)
    NotebookClient(notebook, kernel_manager_class=OwnKernel, record_timing=False).execute()
    Path("returned").mkdir()
    nbformat.write(notebook, "returned/zaluso.ipynb")
    shutil.rmtree("pack")
    kpsize("collect", "returned")


def your_data_notebooks() -> None:
    Path("your_data").mkdir()
    for name, path in course_notebooks().items():
        if name.startswith("your_data/"):
            notebook = read_notebook(path)
            notebook["cells"] = [
                cell | {"outputs": [], "execution_count": None}
                for cell in notebook["cells"]
                if cell["cell_type"] == "code"
            ]
            write_notebook(notebook, Path(f"{name}.ipynb"))


def tables() -> None:
    """Each layout's template in both forms, and what was read from it."""
    Path("tables").mkdir()
    read = {}
    for kind in LAYOUTS:
        for ending in ("csv", "xlsx"):
            templates.write_template(kind, Path(f"tables/{kind}.{ending}"))
        table = kp.read_table(f"tables/{kind}.csv", kind)
        read[kind] = json.loads(table.to_json(orient="split", index=False))
    for kind in ("plan", "checklist_msm"):
        templates.write_template(kind, Path(f"tables/{kind}.xlsx"))
    read["checklist_msm"] = read_checklist("tables/checklist_msm.xlsx")[0]
    Path("tables/read.json").write_text(json.dumps(read), encoding="utf-8")


def batch_folder() -> None:
    """One run that finished and one that failed."""
    Path("batch").mkdir()
    shutil.copy("your_data/visits.ipynb", "batch")
    shutil.copy("tables/visits.csv", "batch")
    Path("batch/plan.csv").write_text(PLAN, encoding="utf-8")
    kpsize("batch", "batch/plan.csv", "--out", "batch/out", "--workers", "1")


def bundle_record() -> None:
    """Only the record is wanted, so pip is replaced by something that makes an empty wheel."""

    def pip(*arguments: str) -> None:
        folder = arguments[arguments.index("--wheel-dir") + 1]
        with zipfile.ZipFile(f"{folder}/kpsize-{kp.__version__}-py3-none-any.whl", "w") as wheel:
            wheel.writestr("kpsize.dist-info/METADATA", "")

    with mock.patch.object(bundle, "_pip", pip):
        bundle.make_bundle("windows", ["3.12"], Path("bundle"))
    for path in [*Path("bundle").rglob("*.whl"), Path("bundle/start.py"), Path("bundle/LICENSE")]:
        path.unlink()


def main(target: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for make in (
            course_folder,
            returned_notebook,
            your_data_notebooks,
            tables,
            batch_folder,
            bundle_record,
        ):
            make()
        with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
            for path in sorted(filter(Path.is_file, Path().rglob("*"))):
                archive.write(path)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
