"""The swimmer's mirror symmetries, which make up to eight rules perform exactly alike.

A rule is written here as an array `table[level of each signal + 1, …, (about p, about q)]`, for the signals
(p_z, q_z) or (p_z, q_z, s_np, s_nq): even axes belong to p, and odd axes to q.
"""

import numpy as np

from gyrolib.policies import SIGNALS, Policy


def as_policy(table: np.ndarray, name: str = "candidate") -> Policy:
    """The policy that a table describes."""
    return Policy(SIGNALS[: table.ndim - 1], tuple(map(tuple, table.reshape(-1, 2).tolist())), name)


def as_table(policy: Policy, signals: int) -> np.ndarray:
    """A policy's table over the first two or four signals."""
    states = (dict(zip(SIGNALS, np.subtract(index, 1), strict=False)) for index in np.ndindex((3,) * signals))
    return np.array([policy.action(**state) for state in states], np.int8).reshape((3,) * signals + (2,))


def mirror_p(table: np.ndarray) -> np.ndarray:
    """Reflect p: p_z, S_np and turns about q change sign."""
    return np.flip(table, tuple(range(0, table.ndim - 1, 2))) * np.array([1, -1], np.int8)


def mirror_diagonal(table: np.ndarray) -> np.ndarray:
    """Reflect in the plane between p and q: they trade places, and every turn changes hand."""
    return -table.transpose(*(axis ^ 1 for axis in range(table.ndim - 1)), -1)[..., ::-1]


def images(table: np.ndarray) -> list[np.ndarray]:
    """All eight mirror images of a rule, itself among them."""
    found = [table]
    for mirror in [mirror_p, mirror_diagonal] * 3 + [mirror_p]:
        found.append(mirror(found[-1]))
    return found


def distinct(tables: list[np.ndarray]) -> list[np.ndarray]:
    """The first rule of each family of mirror images."""
    families: dict[bytes, np.ndarray] = {}
    for table in tables:
        families.setdefault(min(image.tobytes() for image in images(table)), table)
    return list(families.values())


def even_handed(about_q: np.ndarray) -> np.ndarray:
    """The rule that turns about q as given, and treats p in the mirrored way."""
    half = np.stack([np.zeros_like(about_q), about_q], axis=-1).astype(np.int8)
    return half + mirror_diagonal(half)
