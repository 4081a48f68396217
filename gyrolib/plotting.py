"""The shared look of every figure, and the `.plot()` of flows, policies and results."""

import functools
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
import xarray as xr
from cycler import cycler
from matplotlib.figure import Figure

from gyrolib import policies, storage
from gyrolib.flows.spline import sample_points

# Okabe and Ito's colours, which colour-blind readers can tell apart; the first four markers are the paper's.
RULES = {
    "naive": ("#009E73", "s"),
    "planar": ("#D55E00", "o"),
    "two-signal": ("#0072B2", "D"),
    "four-signal": ("#CC79A7", "^"),
    "best-planar": ("#E69F00", "p"),
    "best-two-signal": ("#000000", "*"),
    "best-four-signal": ("#56B4E9", "v"),
    "proportional": ("#777777", "P"),
    "surfing": ("#882255", "X"),
}
STYLE: Any = {
    "font.size": 11,
    "axes.titlesize": 11,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#000000"]),
    "legend.frameon": False,
    "legend.fontsize": 9.5,
    "lines.markersize": 5,
    "errorbar.capsize": 2,
    "figure.constrained_layout.use": True,
    "savefig.dpi": 150,
}
PERFORMANCE = r"$\langle v_z\rangle / v_0$"
SIGNAL_LABELS = {"p_z": "$p_z$", "q_z": "$q_z$", "s_np": "$S_{np}$", "s_nq": "$S_{nq}$"}


def styled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Draw in the shared style, leaving the user's own settings as they were."""

    @functools.wraps(function)
    def in_style(*arguments: Any, **options: Any) -> Any:
        with mpl.rc_context(STYLE):
            return function(*arguments, **options)

    return in_style


def panels(rows: int = 1, columns: int = 1, height: float = 3.4, **options: Any) -> tuple[Figure, Any]:
    """A figure as wide as the book's page, and its axes."""
    import matplotlib.pyplot as plt

    return plt.subplots(rows, columns, figsize=(7 if columns > 1 else 5.6, height), **options)


def save(figure: Figure, paths: Iterable[Path]) -> None:
    """Write the figure to new files, and close it."""
    import matplotlib.pyplot as plt

    for path in paths:
        with storage.atomically(path) as scratch:
            figure.savefig(scratch, dpi=STYLE["savefig.dpi"])
    plt.close(figure)


def marks(rule: str, hollow: bool = False) -> dict[str, Any]:
    """A rule's colour and marker."""
    colour, marker = RULES[rule]
    return {"color": colour, "marker": marker, "markerfacecolor": "white" if hollow else colour}


def with_errors(ax: Any, data: Any, name: str = "performance", scale: float = 1, **options: Any) -> None:
    """Plot a variable that has one axis, with its standard errors."""
    values = data[name]
    ax.errorbar(values[values.dims[0]], values * scale, data[f"{name}_error"] * scale, **{"linewidth": 1} | options)


def signs(levels: Iterable[int]) -> str:
    """Levels as −, 0 and +."""
    return "".join("−0+"[level + 1] for level in levels)


def flow_slice(flow: Any, seed: int = 0) -> xr.Dataset:
    """u_x and u_z in the plane y = 0 of one realisation."""
    spline = flow.pick(seed).spline
    width, _, height = np.divide(spline.cells, spline.cells_per_mm)
    x, z = np.meshgrid(np.linspace(0, width, 120), np.linspace(0, height, 120))
    u = sample_points(spline, np.column_stack([x.ravel(), 0 * x.ravel(), z.ravel()]))[0].reshape(*x.shape, 3)
    return xr.Dataset({"u_x": (("z", "x"), u[..., 0]), "u_z": (("z", "x"), u[..., 2])}, {"x": x[0], "z": z[:, 0]})


@styled
def flow(flow: Any, ax: Any = None) -> Any:
    """Vertical velocity and streamlines in a vertical slice."""
    ax, plane = ax or panels(height=4.4)[1], flow_slice(flow)
    x, z, u_x, u_z = (plane[name].values for name in ("x", "z", "u_x", "u_z"))
    limit = np.abs(u_z).max() or 1
    image = ax.imshow(u_z, origin="lower", extent=(0, x[-1], 0, z[-1]), cmap="RdBu_r", vmin=-limit, vmax=limit)
    ax.streamplot(x, z, u_x, u_z, color="0.2", linewidth=0.5, arrowsize=0.6, density=0.9)
    ax.figure.colorbar(image, ax=ax, label="$u_z$ (mm/s)", shrink=0.8)
    ax.set(xlabel="x (mm)", ylabel="z (mm)")
    return ax


def policy_map(ax: Any, found: list[policies.Policy], framed: policies.Policy) -> None:
    """States down and actions across: the percentage of `found` that takes each action, with one policy framed."""
    planar = all(about_p == 0 for policy in found for about_p, _ in policy.actions)
    actions, states = policies.ACTIONS["planar" if planar else "3d"], list(policies.states(framed.signals))
    share = np.array(
        [[np.mean([policy.actions[s] == action for policy in found]) for action in actions] for s in range(len(states))]
    )
    ax.imshow(share, cmap="Blues", vmin=0, vmax=1.6, aspect="auto")
    for (row, column), value in np.ndenumerate(share):
        if value and len(found) > 1:
            ax.text(column, row, f"{100 * value:.0f}", ha="center", va="center", fontsize=9)
        if actions[column] == framed.actions[row]:
            ax.add_patch(
                mpl.patches.Rectangle((column - 0.5, row - 0.5), 1, 1, fill=False, color="#D55E00", linewidth=1.8)
            )
    ax.set_xticks(range(len(actions)), [signs(action[planar:]) for action in actions], fontsize=8.5)
    ax.set_yticks(range(len(states)), [signs(state.values()) for state in states], fontsize=8.5)
    ax.set(
        xlabel="turn about q" if planar else "turn about p, q",
        ylabel=", ".join(SIGNAL_LABELS[s] for s in framed.signals),
    )


@styled
def policy(policy: policies.Policy, ax: Any = None) -> Any:
    """One policy's table."""
    ax = ax or panels(height=max(2.4, 0.16 * len(policy.actions)))[1]
    policy_map(ax, [policy], policy)
    ax.set_title(policy.name, parse_math=False)
    return ax


@styled
def result(result: Any, ax: Any = None) -> Any:
    """The climbing speed and its three parts."""
    ax = ax or panels(height=2.6)[1]
    parts = {"swimming": result.swimming, "settling": result.settling, "flow": result.uz, "total": result.vz}
    means, errors = zip(*((part.mean, part.error) for part in parts.values()), strict=True)
    ax.barh(list(parts), means, xerr=errors, color=["0.7"] * 3 + [RULES.get(result.policy, RULES["two-signal"])[0]])
    ax.axvline(0, color="black", linewidth=0.8)
    ax.set(xlabel="mean vertical velocity (mm/s)", ylim=(3.6, -0.6))
    return ax


@styled
def learning_curves(training: Any, ax: Any = None) -> Any:
    """Each run's climbing speed during training, averaged over stretches of episodes."""
    ax, count = ax or panels()[1], training.curves.shape[1]
    stretches = np.array_split(np.arange(count), min(count, 20))
    episodes, curves = (
        [s.mean() for s in stretches],
        np.array([training.curves[:, s].mean(axis=1) for s in stretches]),
    )
    ax.plot(episodes, curves, color="0.7", linewidth=0.8)
    ax.plot(episodes, curves[:, training.best_run], color="#D55E00", label="best run")
    if curves.shape[1] > 1:
        ax.errorbar(
            episodes, curves.mean(axis=1), curves.std(axis=1, ddof=1) / curves.shape[1] ** 0.5, label="mean of the runs"
        )
    ax.set(xlabel="episode", ylabel=r"$\langle v_z\rangle$ (mm/s)")
    ax.legend()
    return ax
