from pathlib import Path

import pytest

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


@pytest.fixture
def examples():
    return EXAMPLES


@pytest.fixture
def sweep(tmp_path):
    """A scenario of 60 random runs, in a folder of its own with its model."""
    folder = tmp_path / "model"
    folder.mkdir()
    (folder / "machine.xml").write_bytes((EXAMPLES / "markov" / "machine.xml").read_bytes())
    (folder / "sweep.toml").write_text(
        "model = 'machine.xml'\nuntil = 500\nreplications = 20\n[sweep]\nrepair = [0.5, 1, 2]\n"
        "[measures]\nbroken = \"share('broken', 'busy')\"\n"
    )
    return folder / "sweep.toml"
