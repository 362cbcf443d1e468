"""The Python in the manual runs: each page's blocks in order, in a folder that has the examples."""

import os
import re
import shutil
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def blocks_of(page: Path) -> list[str]:
    blocks = re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)
    # test_experiments.py runs the recipe for Optuna, and checks what it finds.
    return [block for block in blocks if "import optuna" not in block]


PAGES = [
    page for page in [*sorted(ROOT.glob("docs/*.md")), ROOT / "README.md", ROOT / "python/README.md"] if blocks_of(page)
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_a_page_runs_and_prints_what_its_comments_say(
    page: Path, tmp_path: Path, monkeypatch: pytest.MonkeyPatch, capsys: pytest.CaptureFixture[str]
) -> None:
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    names: dict[str, object] = {}
    for block in blocks_of(page):
        exec(block, names)
        printed = capsys.readouterr().out.splitlines()
        if shown := re.findall(r"^print\(.*\)  # (.*)$", block, re.MULTILINE):
            assert printed == shown
