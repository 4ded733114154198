"""An offline bundle: start.py and every wheel that one kind of computer needs.

pip can fetch wheels for another system, but it judges "only on Windows" by the system that it runs on.
So we follow the dependencies ourselves, and ask pip only for named files.
"""

import email
import json
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from typing import NamedTuple

from packaging.requirements import Requirement
from packaging.tags import Tag, compatible_tags, cpython_tags, mac_platforms
from packaging.utils import BuildTag, canonicalize_name, parse_wheel_filename
from packaging.version import Version

from kpsize_core.errors import DataError, require_choice
from kpsize_core.notebooks import course_root
from kpsize_core.version import __version__

PYTHONS = ["3.11", "3.12", "3.13", "3.14"]
_LINUX = [f"manylinux_2_{minor}_x86_64" for minor in range(28, 4, -1)] + [
    f"manylinux{v}_x86_64" for v in (2014, 2010, 1)
]


class System(NamedTuple):
    platform: str  # sys.platform
    name: str  # platform.system()
    machine: str  # platform.machine()
    wheel_tags: list[str]


class _Wheel(NamedTuple):
    path: Path
    name: str
    version: Version
    build: BuildTag
    tags: frozenset[Tag]


SYSTEMS = {
    "windows": System("win32", "Windows", "AMD64", ["win_amd64"]),
    "macos": System("darwin", "Darwin", "arm64", list(mac_platforms((14, 0), "arm64"))),
    "macos-intel": System("darwin", "Darwin", "x86_64", list(mac_platforms((14, 0), "x86_64"))),
    "linux": System("linux", "Linux", "x86_64", _LINUX),
}
_LAUNCHERS = {"windows": ["Start kpsize.bat"], "linux": []}
_LAUNCHERS |= dict.fromkeys(["macos", "macos-intel"], ["Start kpsize.command"])
_READ_ME = """kpsize {version} for {system}

1. Install Python ({pythons}), if you do not have it.
2. Copy this whole folder to your own disk.
3. In the copy, double-click "Start kpsize". Or open a terminal there, and type:  python start.py

No internet is needed. The first start takes a few minutes.
"""


def _applies(requirement: Requirement, system: str, python: str, extras: set[str]) -> bool:
    platform, name, machine, _ = SYSTEMS[system]
    target = {"sys_platform": platform, "platform_system": name, "platform_machine": machine}
    target |= {"os_name": "nt" if system == "windows" else "posix", "python_version": python}
    target |= {
        "python_full_version": f"{python}.1",
        "implementation_name": "cpython",
        "platform_python_implementation": "CPython",
    }
    return not requirement.marker or any(
        requirement.marker.evaluate({**target, "extra": extra}) for extra in {"", *extras}
    )


def missing_wheels(folder: Path, system: str, python: str, pins: list[Requirement]) -> list[str]:
    """What kpsize needs on that system and `folder` lacks, as far as the wheels that are there can tell."""
    version, platforms = tuple(map(int, python.split("."))), SYSTEMS[system].wheel_tags
    short = f"cp{python.replace('.', '')}"
    usable = {*cpython_tags(version, [short], platforms), *compatible_tags(version, short, platforms)}
    wheels = [_Wheel(path, *parse_wheel_filename(path.name)) for path in sorted(folder.glob("*.whl"))]
    pinned = {
        canonicalize_name(pin.name): pin.specifier for pin in pins if _applies(pin, system, python, set())
    }
    waiting, seen, missing = [Requirement("kpsize")], set(), set()
    while waiting:
        need = waiting.pop()
        name = canonicalize_name(need.name)
        if (key := (name, str(need.specifier), frozenset(need.extras))) in seen:
            continue
        seen.add(key)
        allowed = need.specifier & pinned.get(name, "")
        fitting = (wheel for wheel in wheels if wheel.name == name and wheel.tags & usable)
        path = next(
            (wheel.path for wheel in fitting if allowed.contains(wheel.version, prereleases=True)), None
        )
        if path is None:
            missing.add(f"{name}{pinned.get(name, need.specifier)}")
            continue
        with zipfile.ZipFile(path) as wheel:
            entry = next(
                n for n in wheel.namelist() if n.count("/") == 1 and n.endswith(".dist-info/METADATA")
            )
            listed = email.message_from_bytes(wheel.read(entry)).get_all("Requires-Dist", [])
        waiting += [
            item for line in listed if _applies(item := Requirement(line), system, python, need.extras)
        ]
    return sorted(missing)


def _pip(*arguments: str | Path) -> None:
    if subprocess.call([sys.executable, "-m", "pip", "--disable-pip-version-check", *map(str, arguments)]):
        raise DataError(
            "pip stopped; the lines above say why. Check the connection, then run the same command to go on."
        )


def make_bundle(system: str, pythons: list[str], out: Path) -> None:
    """The only step of kpsize that needs the internet. An interrupted bundle resumes."""
    require_choice("system", system, SYSTEMS)
    pythons = [require_choice("Python version", python, PYTHONS) for python in pythons or PYTHONS]
    root, wheels = course_root(), out / "wheels"
    if not (root / "start.py").exists():
        raise DataError("A bundle is built from kpsize's source folder. Run there: python start.py bundle")
    record, unfinished = wheels / "bundle.json", wheels / "unfinished"
    if out.exists() and any(out.iterdir()) and not unfinished.exists():
        raise DataError(f"{out} is not empty. Choose a new folder with --out.")
    wheels.mkdir(parents=True, exist_ok=True)
    unfinished.touch()
    with tempfile.TemporaryDirectory() as scratch:
        _pip("wheel", "--quiet", "--no-deps", "--wheel-dir", scratch, root)
        shutil.copy(next(Path(scratch).glob("*.whl")), wheels)
    pins = [Requirement(line) for line in (root / "constraints.txt").read_text(encoding="utf-8").splitlines()]
    platforms = [f"--platform={tag}" for tag in SYSTEMS[system].wheel_tags]
    for python in pythons:
        asked: list[str] = []
        while missing := missing_wheels(wheels, system, python, pins):
            if missing == asked:
                raise DataError(
                    f"There is no wheel of {', '.join(missing)} for {system} and Python {python}. Leave that version out."
                )
            print(f"Python {python}: fetching {len(missing)} wheels", flush=True)
            _pip(
                "download",
                "--quiet",
                "--no-deps",
                "--only-binary=:all:",
                f"--python-version={python}",
                *platforms,
                "--dest",
                wheels,
                *missing,
            )
            asked = missing
    for name in ("start.py", "LICENSE", *_LAUNCHERS[system]):
        shutil.copy(root / name, out)
    (out / "README.txt").write_text(
        _READ_ME.format(version=__version__, system=system, pythons=", ".join(pythons)), encoding="utf-8"
    )
    facts = {
        "format": 1,
        "kpsize": __version__,
        "system": system,
        "platform": SYSTEMS[system].platform,
        "pythons": pythons,
    }
    record.write_text(json.dumps(facts), encoding="utf-8")
    unfinished.unlink()
