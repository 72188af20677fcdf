"""The `sh` and `python` blocks of each page run as written, in order, in an empty folder.

Blocks that build, benchmark or submit jobs are fenced as `bash`; the Makefile's targets test those.
"""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from conftest import MPI_SETTINGS

PROJECT = Path(__file__).parents[2]
BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)
PAGES = [PROJECT / "README.md", *sorted(PROJECT.glob("docs/*.md"))]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=lambda page: page.name
)
def test_blocks_run(page, tmp_path, monkeypatch):
    folder = Path(shutil.which(os.environ.get("MRBC", "mrbc"))).resolve().parent
    path = f"{folder}{os.pathsep}{os.environ['PATH']}"
    environment = {**os.environ, **MPI_SETTINGS, "PATH": path, "TMPDIR": str(tmp_path)}
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, code in BLOCK.findall(page.read_text()):
        if language == "python":
            exec(code, names)
        else:
            subprocess.run(["bash", "-e", "-c", code], env=environment, check=True, timeout=120)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_source_paths_exist(page):
    for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target
