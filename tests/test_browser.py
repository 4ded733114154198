"""The course in a real JupyterLab, driven through Chromium."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
import urllib.error
import urllib.request
from types import SimpleNamespace

import openpyxl
import psutil
import pytest

from kpsize_core.workshop.collect import collect

playwright = pytest.importorskip(
    "playwright.sync_api", reason="browser tests need the dev extra (playwright)"
)
CHROMIUM = os.environ.get("KPSIZE_CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="no Chromium on PATH; KPSIZE_CHROMIUM can name one")
expect = playwright.expect
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    folders = {f"JUPYTER_{kind}_DIR": str(home / kind) for kind in ("CONFIG", "DATA", "RUNTIME")}
    line = [sys.executable, "-m", "kpsize_core", "lab", home / "course", "--no-browser", "--port", str(port)]
    with (home / "log").open("w") as log:
        server = subprocess.Popen(
            line, stdout=log, stderr=log, stdin=subprocess.DEVNULL, env=os.environ | folders
        )
    try:
        for _ in range(300):
            if found := re.search(r"(http://127\.0\.0\.1:\d+)\S*token=(\w+)", (home / "log").read_text()):
                break
            time.sleep(0.2)
        assert found, (home / "log").read_text()
        yield SimpleNamespace(address=found[1], token=found[2], folder=home / "course", pid=server.pid)
    finally:
        server.terminate()
        server.wait(60)


@pytest.fixture
def page(lab):
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=["--disable-background-networking"])
        page = browser.new_page(viewport={"width": 1300, "height": 6000})
        page.set_default_timeout(60_000)
        requests = []
        page.on("request", lambda request: requests.append(request.url))
        yield page
        browser.close()
    assert [url for url in requests if not url.startswith((lab.address, "data:", "blob:"))] == []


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
    page.goto(f"{lab.address}/?token={lab.token}")
    wait_for_kernel(page)
    notebook(page).get_by_role("link", name="Zaluso").first.click()
    expect(notebook(page).get_by_role("heading", name="Zaluso: exercise")).to_be_visible()
    wait_for_kernel(page)
    run_all(page)
    check = 'quiz.check("msm", msm)'
    expect(type_and_run(page, check, f"msm = 633 * 587 / 97\n{check}")).to_contain_text("How many took part?")
    expect(type_and_run(page, 'quiz.hint("msm")', 'quiz.hint("msm")')).to_contain_text("Hint 1 of 3")
    expect(type_and_run(page, check, f"msm = 481 * 370 / 97\n{check}")).to_contain_text("Right: 1,835")
    reveal = 'quiz.solution("assumptions")'
    expect(type_and_run(page, reveal, reveal)).to_contain_text("Equal chances")

    assert '"msm": "right"' in (lab.folder / ".kpsize/progress.json").read_text()
    page.keyboard.press("ControlOrMeta+s")
    expect(page.locator(".lm-TabBar-tab.jp-mod-dirty", has_text="zaluso")).to_have_count(0)
    collect(lab.folder / "exercises", lab.folder / "answers.html")
    assert "1,835, right" in (lab.folder / "answers.html").read_text(encoding="utf-8")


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
