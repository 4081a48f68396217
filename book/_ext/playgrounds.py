"""The `playground` directive: interactive figures whose every number gyrolib computes as the book is built."""

import json
import math
import shutil
from importlib import resources
from pathlib import Path
from typing import Any

import downloads
import numpy as np
import xarray as xr
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

import gyrolib as gl

RISE = 10_000  # mm


def mechanism() -> tuple[dict[str, Any], xr.Dataset]:
    """Paths of n_z and the frame in still water, for a grid of starting tilts, thresholds and turning rates."""
    tilts, thresholds, rates = (
        np.arange(-165, 180, 30),
        [0.05, 0.2, 0.37, 0.5, 0.65, 0.8, 0.95],
        [-1.14, 0.5, 1.14, 2.0],
    )
    sine, cosine = np.sin(np.radians(tilts)), np.cos(np.radians(tilts))
    start: dict[str, Any] = {
        "n": np.column_stack([sine, 0 * sine, cosine]),
        "p": np.column_stack([-cosine, 0 * sine, sine]),
    }

    def paths(threshold: float, rate: float) -> xr.Dataset:
        swimmer = gl.Swimmer(turn_rate=rate, reorientation_time=math.inf).with_tilt_threshold(threshold)
        path = gl.trajectories(
            swimmer, gl.StillWater(), gl.policies.planar, seed=1, duration=6, interval=0.15, dt=0.001, **start
        )
        return path.n.sel(component=["x", "z"]).assign_coords(component=["n_x", "n_z"]).to_dataset("component")

    data: Any = xr.combine_nested(
        [[paths(t, rate) for rate in rates] for t in thresholds], ["threshold", "turn_rate"], combine_attrs="drop"
    )
    data = data.rename(swimmer="tilt").assign_coords(threshold=thresholds, turn_rate=rates, tilt=tilts)
    data = (
        data.transpose("tilt", "threshold", "turn_rate", "time")
        .astype(float)
        .round(3)
        .assign_coords(time=data.time.round(2))
    )
    curve = np.linspace(0, 1, 51)
    payload = {str(name): data[name].values.tolist() for name in data.variables}
    payload["theory"] = {"threshold": curve.tolist(), "nz": gl.theory.planar_alignment(curve).tolist()}
    return payload | {"mean": gl.theory.planar_alignment(thresholds).tolist()}, data


def sea() -> tuple[dict[str, Any], xr.Dataset]:
    """The stored points of Fig. 4, and of the best two-signal rule in the same seas."""
    names = ["vz", "vz_error"]
    best = gl.paper.load("trials").rename({f"seas_{name}": f"_{name}" for name in names})[
        [f"_{name}" for name in names]
    ]
    best = best.rename({f"_{name}": name for name in names}).expand_dims(rule=["best-two-signal"])
    data = xr.concat([gl.paper.load("figure4")[names], best], "rule").transpose("rule", "u_rms", "tau_k")
    payload = {str(name): data[name].values.tolist() for name in data.variables}
    looks = [gl.plotting.RULES[rule] for rule in payload["rule"]]
    hours = np.where(data.vz > 2 * data.vz_error, RISE / 3600 / data.vz, 0)  # zero where no climb is measured
    return payload | {
        "looks": looks,
        "hours": hours.tolist(),
        "hours_error": (hours * data.vz_error / data.vz).values.tolist(),
    }, data


class Playground(SphinxDirective):
    """`playground NAME`, with the caption as its content."""

    required_arguments, has_content = 1, True

    def run(self) -> list[nodes.Node]:
        name = self.arguments[0]
        payload, data = {"mechanism": mechanism, "sea": sea}[name]()
        numbers = json.dumps(payload, separators=(",", ":"), allow_nan=False)
        html = (
            f'<div class="playground" id="{name}-playground"><noscript>This figure needs JavaScript.</noscript>'
            f'<script type="application/json">{numbers}</script></div>'
            '<script defer src="_static/vendor/plotly.min.js"></script>'
        )
        caption = nodes.caption("", "", *self.state.inline_text(" ".join(self.content), self.lineno)[0])
        address = downloads.publish(self.env.app, f"{name}-playground", gl.storage.as_csv(data))
        caption.extend([nodes.Text(" "), nodes.reference("", "Data (CSV)", refuri=address)])
        return [nodes.figure("", nodes.raw("", html, format="html"), caption)]


def _copy_plotly(app: Sphinx) -> None:
    target = Path(app.outdir, "_static", "vendor")
    target.mkdir(parents=True, exist_ok=True)
    shutil.copy(str(resources.files("plotly") / "package_data" / "plotly.min.js"), target)


def setup(app: Sphinx) -> None:
    app.add_directive("playground", Playground)
    app.connect("builder-inited", _copy_plotly)
