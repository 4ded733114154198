"""Record what a release offered and wrote, for tests/released to hold later versions to.

python tools/record_release.py COMMIT

The commit is unpacked and run in this Python. The record goes to tests/released/<its version>/.
"""

import io
import os
import runpy
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

TOOLS = Path(__file__).resolve().parent
ROOT = TOOLS.parent


def record(commit: str) -> Path:
    archive = subprocess.check_output(["git", "archive", "--format=zip", commit], cwd=ROOT)
    with tempfile.TemporaryDirectory() as release:
        zipfile.ZipFile(io.BytesIO(archive)).extractall(release)
        version = runpy.run_path(f"{release}/kpsize_core/version.py")["__version__"]
        folder = ROOT / "tests" / "released" / version
        folder.mkdir(exist_ok=True)
        for tool, made in {"release_names.py": "names.json", "release_samples.py": "samples.zip"}.items():
            line = [sys.executable, str(TOOLS / tool), str(folder / made)]
            subprocess.run(line, cwd=release, env=os.environ | {"PYTHONPATH": release}, check=True)
    return folder


if __name__ == "__main__":
    print(f"Wrote {record(sys.argv[1])}")
