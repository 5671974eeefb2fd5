"""Runs each Python program in examples/."""

import runpy

import pytest
from support import ROOT


@pytest.mark.filterwarnings("error::poslp.Notice")
@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.py")), ids=lambda p: p.name)
def test_example_runs_and_reports(path, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.argv", [str(path)])
    if "mpi4py" in path.read_text(encoding="utf-8"):
        pytest.skip("runs under mpiexec")
    runpy.run_path(str(path), run_name="__main__")
    printed = capsys.readouterr().out
    assert printed.strip()
    assert not any(word in printed for word in ("stalled", "_limit", " nan"))
