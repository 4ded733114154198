"""The kpsize command. Each subcommand imports what it needs, so that --help is quick."""

import io
import sys
from pathlib import Path
from typing import Any

import click

from kpsize_core.errors import DataError
from kpsize_core.version import __version__

FOLDER = click.Path(file_okay=False, path_type=Path)
COURSE = Path.home() / "kpsize-course"


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="replace")  # a Windows console may lack a letter of a place name
        try:
            return super().invoke(ctx)
        except DataError as error:
            raise click.ClickException(str(error)) from None
        except BrokenPipeError:
            raise
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            remedy = "Check that you may write there, and that no other program has the file open."
            raise click.ClickException(f"{place}{error.strerror or error}. {remedy}") from None


@click.group(cls=_Commands)
@click.version_option(__version__, prog_name="kpsize")
def main() -> None:
    """Learn and do size estimation of populations at risk of HIV."""


@main.command()
@click.argument("folder", metavar="[DIR]", type=FOLDER, default=COURSE)
@click.option("--browser/--no-browser", default=True, help="Open a browser window.")
@click.option("--port", type=click.IntRange(1, 65535), help="The port on this computer.")
def lab(folder: Path, browser: bool, port: int | None) -> None:
    """Open the course in JupyterLab.

    The notebooks are copied to DIR (kpsize-course in your home folder). Your edits are never replaced.
    """
    from kpsize_core.running.course import copy_course
    from kpsize_core.running.lab import open_lab

    for name in copy_course(folder):
        click.echo(f"Kept your {name}. For the newer version, with a backup of yours: kpsize reset {name}")
    click.echo(f"Your course is in {folder}. Keep this window open while you work; Ctrl+C stops it.")
    open_lab(folder, browser, port)


@main.command("list")
@click.argument("name", required=False)
def list_notebooks(name: str | None) -> None:
    """Show the notebooks and their parameters, or those of NAME."""
    from kpsize_core.notebooks import course_notebooks, find_notebook, notebook_title, read_notebook
    from kpsize_core.parameters import parameters_of

    for short, path in ({name: find_notebook(name)} if name else course_notebooks()).items():
        notebook = read_notebook(path)
        click.echo(f"{click.style(short, bold=True)}  {notebook_title(notebook)}")
        for item in parameters_of(notebook).values():
            click.echo(f"    {f'{item.name} = {item.default!r}':<38} {item.help}".rstrip())


@main.command()
@click.argument("name")
@click.option(
    "-p", "--parameter", "pairs", nargs=2, multiple=True, metavar="KEY VALUE", help="Set a parameter."
)
@click.option("--out", required=True, type=FOLDER, help="The folder for the results.")
def run(name: str, pairs: tuple[tuple[str, str], ...], out: Path) -> None:
    """Run one notebook. NAME is like solutions/zaluso, or a path."""
    from kpsize_core.running.run import run as run_notebook

    results = run_notebook(name, dict(pairs), out, progress=sys.stderr.isatty())
    warned: dict[str, list[str]] = {}
    for row in results:
        if row["warnings"]:
            warned.setdefault(row["warnings"], []).append(row["quantity"])
    for text, (first, *others) in warned.items():
        more = f" and {len(others)} more" if others else ""
        click.echo(f"Warning for {first}{more}: {text}", err=True)
    click.echo(
        f"Wrote {len(results)} results to {out / 'results.csv'}. Open {out / 'report.html'} to read them."
    )
    click.echo(_for_excel(out))


def _for_excel(out: Path) -> str:
    return f"In Excel, open {out / 'results.xlsx'}. Excel garbles the accents in results.csv, which is for scripts."


@main.command()
@click.argument("plan", type=click.Path(dir_okay=False, path_type=Path))
@click.option("--out", required=True, type=FOLDER, help="The folder for the results.")
@click.option(
    "--workers", type=click.IntRange(1, 1000), help="Runs at a time. The default is one for each core."
)
@click.option(
    "--timeout",
    type=click.FloatRange(0, 1e6, min_open=True),
    default=1800,
    show_default=True,
    help="Seconds for each run.",
)
@click.option(
    "--scheduler", default="", metavar="ADDRESS", help="Send the runs, and their data, to this Dask cluster."
)
def batch(plan: Path, out: Path, workers: int | None, timeout: float, scheduler: str) -> None:
    """Do one run for each row of PLAN.

    PLAN is a table with the columns name, workbook, and one for each parameter. Started again, the
    batch redoes only the runs that failed, did not finish, or whose inputs changed.
    """
    from kpsize_core.running.batch import batch as run_batch
    from kpsize_core.running.ownership import written_by_kpsize

    made, current, failures = run_batch(plan, out, workers=workers, seconds=timeout, scheduler=scheduler)
    for name, cause in failures.items():
        click.echo(f"{name} failed: {cause}", err=True)
    counts = f"{made - len(failures)} done, {current} already up to date, {len(failures)} failed."
    if written_by_kpsize(out / "index.html"):
        click.echo(f"{counts} Open {out / 'index.html'}.\n{_for_excel(out)}")
    else:
        click.echo(f"{counts} There are no results, so your own files in {out} stay as they are.")
    sys.exit(1 if failures else 0)


@main.command()
@click.argument("kind")
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    help="An .xlsx or .csv file, or a folder. The default is KIND.xlsx.",
)
def template(kind: str, out: Path | None) -> None:
    """Write a spreadsheet to fill in.

    KIND is districts, sites, rounds, lists, visits, multipliers, consensus or plan, or a workshop's
    checklist_drug_use, checklist_sex_work or checklist_msm.
    """
    from kpsize_core.running.templates import write_template

    path = out if out and out.suffix else (out or Path()) / f"{kind}.xlsx"
    path.parent.mkdir(parents=True, exist_ok=True)
    write_template(kind, path)
    click.echo(f"Wrote {path}.")


@main.command()
@click.argument("name")
@click.argument("folder", metavar="[DIR]", type=FOLDER, default=COURSE)
def reset(name: str, folder: Path) -> None:
    """Start one notebook afresh, keeping a backup. Close it in JupyterLab first."""
    from kpsize_core.running.course import reset_notebook

    click.echo(f"{name} is fresh again. Your copy is in {reset_notebook(folder, name)}.")


@main.command()
@click.option("--groups", required=True, type=click.IntRange(1, 200), help="How many groups.")
@click.option(
    "--seed",
    default=1,
    show_default=True,
    type=click.IntRange(0),
    help="The same seed gives the same numbers.",
)
@click.option("--out", required=True, type=FOLDER, help="A new folder for the pack.")
def pack(groups: int, seed: int, out: Path) -> None:
    """Make a workshop's exercises, handouts and answer keys."""
    from kpsize_core.running.pack import make_pack

    make_pack(groups, seed, out)
    click.echo(f"Give each group its own folder from {out}. Keep {out / 'trainer'} to yourself.")


@main.command()
@click.argument("folder", metavar="DIR", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    help="An .html file or a folder. The default is DIR/answers.html.",
)
def collect(folder: Path, out: Path | None) -> None:
    """Put the groups' saved answers on one page."""
    from kpsize_core.running.collect import collect as collect_answers

    path = out if out and out.suffix == ".html" else (out or folder) / "answers.html"
    count, skipped = collect_answers(folder, path)
    for line in skipped:
        click.echo(line, err=True)
    click.echo(f"Read {count} notebooks. Open {path}.")


@main.command()
@click.argument("system")
@click.option(
    "--python",
    "pythons",
    multiple=True,
    metavar="VERSION",
    help="Such as 3.12; may be repeated. The default is 3.11 to 3.14.",
)
@click.option("--out", required=True, type=FOLDER, help="A new folder for the bundle.")
def bundle(system: str, pythons: tuple[str, ...], out: Path) -> None:
    """Download all that a computer needs to install with no internet.

    SYSTEM is windows, macos, macos-intel or linux.
    """
    from kpsize_core.running.bundle import make_bundle

    make_bundle(system, list(pythons), out)
    click.echo(f"{out} is complete. Copy it to a USB stick, with an installer of Python from python.org.")
