import json
import subprocess
import sys
import time
from dataclasses import replace

import pytest
import xarray as xr

import gyrolib as gl
from gyrolib.flows import snapshots

TINY = replace(gl.paper.QUICK, name="tiny", swimmers=16, dns_grid=8, dns_blocks=1, stride=6)
SCRIPT = f"""
import sys, gyrolib as gl
from gyrolib.paper import Size
gl.flows.snapshots.SPACING = 4
gl.paper.reproduce({TINY!r}, out=sys.argv[1], only=["figure5"])
"""


def test_a_run_killed_again_and_again_ends_with_the_same_numbers(tmp_path, monkeypatch):
    killed, checkpoints = tmp_path / "killed", tmp_path / "killed" / "checkpoints"
    for landmark in ("dns-state-0-1.npz", "figure5-0.npz"):
        with subprocess.Popen([sys.executable, "-c", SCRIPT, killed]) as process:
            while not (checkpoints / landmark).exists() and process.poll() is None:
                time.sleep(0.005)
            process.kill()
        assert process.returncode != 0 and not (killed / "figure5.nc").exists()
    first_block = (checkpoints / "dns-block-0-0.npz").stat().st_mtime_ns

    monkeypatch.setattr(snapshots, "SPACING", 4)
    resumed, straight = (gl.paper.reproduce(TINY, out=out, only=["figure5"]) for out in (killed, tmp_path / "straight"))
    for name in ("turbulence", "figure5"):
        xr.testing.assert_equal(resumed[name], straight[name])
    assert (checkpoints / "dns-block-0-0.npz").stat().st_mtime_ns == first_block
    assert {path.suffix for path in killed.glob("figure5.*")} == {".nc", ".csv", ".png", ".pdf"}


def test_results_of_different_settings_are_never_mixed(tmp_path):
    made = gl.paper.reproduce(TINY, out=tmp_path, only="figure1")["figure1"].attrs
    assert made["format_version"] == 1 and json.loads(made["settings"])["swimmers"] == 16
    for size, seed, cause in [(TINY, 2, "seed = 1"), (gl.paper.QUICK, 1, "size = tiny")]:
        with pytest.raises(gl.InputError, match=cause):
            gl.paper.reproduce(size, out=tmp_path, only="figure1", seed=seed)
    (tmp_path / "settings.json").unlink()
    with pytest.raises(gl.InputError, match="no record"):
        gl.paper.reproduce(TINY, out=tmp_path, only="figure1")
