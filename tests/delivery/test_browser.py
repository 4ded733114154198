"""The course in a real JupyterLab, driven through Chromium."""

import re
import urllib.error
import urllib.request

import openpyxl
import psutil
import pytest
from browsing import browser, expect, page, serving  # noqa: F401

from kpsize_core.workshop.collect import collect


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving("lab", tmp_path_factory.mktemp("home")) as running:
        yield running


@pytest.fixture
def lab(server):
    return server


def notebook(page):
    return page.locator(".jp-NotebookPanel").last


def open_notebook(page, lab, path):
    page.goto(f"{lab.address}/lab/tree/{path}.ipynb?token={lab.token}&reset")
    wait_for_kernel(page)


def wait_for_kernel(page):
    expect(notebook(page).locator(".jp-Toolbar-kernelName")).to_contain_text("Python 3")
    page.wait_for_timeout(1500)  # the indicator reads "idle" for a moment before the kernel connects
    expect(notebook(page).locator('.jp-Notebook-ExecutionIndicator[data-status="idle"]')).to_be_visible()


def run_all(page):
    page.set_viewport_size({"width": 1300, "height": 6000})
    last = notebook(page).locator(".jp-CodeCell .jp-InputPrompt").last
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator('.lm-Menu-item[data-command="runmenu:run-all"]').click()
    page.wait_for_timeout(500)
    expect(last).to_have_text(re.compile(r"\[\d+\]"))
    wait_for_kernel(page)


def type_and_run(page, containing, code):
    cell = notebook(page).locator(".jp-CodeCell", has_text=containing).first
    cell.locator(".cm-content").click()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.insert_text(code)
    page.keyboard.press("ControlOrMeta+Enter")
    return cell.locator(".jp-OutputArea")


def test_the_server_wants_its_token(lab):
    with pytest.raises(urllib.error.HTTPError, match="403"):
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(f"{lab.address}/api/contents")


def test_working_an_exercise(page, lab):
    page.set_viewport_size({"width": 1300, "height": 6000})
    page.goto(f"{lab.address}/?token={lab.token}")
    wait_for_kernel(page)
    notebook(page).get_by_role("link", name="Zaluso").first.click()
    expect(notebook(page).get_by_role("heading", name="Zaluso: exercise")).to_be_visible()
    wait_for_kernel(page)
    check = 'quiz.check("msm", msm)'
    expect(type_and_run(page, check, f"msm = 1834\n{check}")).to_contain_text("Run All Cells")
    expect(notebook(page)).not_to_contain_text("Traceback")
    run_all(page)
    expect(type_and_run(page, check, f"msm = 633 * 587 / 97\n{check}")).to_contain_text("How many took part?")
    expect(type_and_run(page, 'quiz.help("msm"', 'quiz.help("msm", hints=1)')).to_contain_text("Hint 1 of 3")
    expect(type_and_run(page, check, f"msm = 481 * 370 / 97\n{check}")).to_contain_text("Right: 1,835")
    reveal = 'quiz.help("assumptions"'
    expect(type_and_run(page, reveal, f"{reveal}, solution=True)")).to_contain_text("Equal chances")
    notebook(page).locator(".jp-RawCell .cm-content").last.click()
    page.keyboard.press("ControlOrMeta+End")
    page.keyboard.type("add a margin")  # in command mode, these letters would add and delete cells

    assert '"msm": "right"' in (lab.folder / ".kpsize/progress.json").read_text()
    page.keyboard.press("ControlOrMeta+s")
    expect(page.locator(".lm-TabBar-tab.jp-mod-dirty", has_text="zaluso")).to_have_count(0)
    collect(lab.folder / "exercises", lab.folder / "answers.html")
    collected = (lab.folder / "answers.html").read_text(encoding="utf-8")
    assert "1,835, right" in collected and ">add a margin<" in collected


def test_moving_a_slider(page, lab):
    open_notebook(page, lab, "solutions/zaluso")
    run_all(page)
    result = notebook(page).locator(".widget-html-content")
    expect(result).to_contain_text("allowed for: about 2,300")
    handle = notebook(page).locator(".noUi-handle").first
    for _ in range(4):
        handle.press("ArrowLeft")
    expect(result).to_contain_text("allowed for: about 1,800")


def test_uploading_a_spreadsheet_and_saving_its_report(page, lab, tmp_path):
    book = openpyxl.Workbook()
    for row in [
        ["Our clinic"],
        ["Name", "Benchmark", "Survey size", "Proportion"],
        ["Drop-in centre", 1380, 400, "46%"],
    ]:
        book.active.append(row)
    book.save(tmp_path / "ours.xlsx")
    open_notebook(page, lab, "workbooks/your_data/multipliers")
    run_all(page)
    with page.expect_file_chooser() as chooser:
        notebook(page).get_by_role("button", name="Upload your file").click()
    chooser.value.set_files(tmp_path / "ours.xlsx")
    expect(notebook(page)).to_contain_text("ours.xlsx can be read")
    run_all(page)
    expect(notebook(page)).to_contain_text("about 3,000 (95% confidence interval")
    notebook(page).get_by_role("button", name="Save the report").click()
    expect(notebook(page)).to_contain_text("Saved report.html")
    (report,) = lab.folder.glob("workbooks/your_data/reports/*/report.html")
    assert "Drop-in centre" in report.read_text(encoding="utf-8")


def test_the_server_listens_on_loopback_only(lab):
    listening = [
        c.laddr.ip for c in psutil.Process(lab.pid).net_connections() if c.status == psutil.CONN_LISTEN
    ]
    assert set(listening) == {"127.0.0.1"}
