"""One-step Q-learning (the paper's Eqs. 8 and 9), for sixteen independent runs side by side."""

from typing import Any, NamedTuple

import numpy as np

from gyrolib import stepping
from gyrolib.dynamics import Body
from gyrolib.engine import random
from gyrolib.engine.compilation import inlined, kernel
from gyrolib.engine.lanes import load
from gyrolib.flows.spline import Spline
from gyrolib.stepping import CLIMB, STATE


@inlined
def learn(q: Any, greedy: Any, state: int, action: int, reward: float, after: int, rate: float, discount: float) -> None:
    """Eq. 9: move Q(state, action) towards the reward plus the discounted value of the state after."""
    q[state, action] += rate * (reward + discount * q[after, greedy[after]] - q[state, action])
    best, top = 0, q[state, 0]
    for other in range(1, q.shape[1]):  # keep greedy[state] = argmax Q(state, ·)
        best, top = (other, q[state, other]) if q[state, other] > top else (best, top)
    greedy[state] = best


@inlined
def choose(q: Any, greedy: Any, state: int, exploration: float, draw: float) -> int:
    """Eq. 8: a random action with probability `exploration`, else the best. `draw` is uniform in [0, 1)."""
    return int(draw / exploration * q.shape[1]) if draw < exploration else greedy[state]


class Lesson(NamedTuple):
    """What a group of runs knows, and how it learns in the episodes now being played."""

    q: np.ndarray  # [run, state, action]
    greedy: np.ndarray  # [run, state]
    rates: np.ndarray  # α, for each episode; zero during equilibration
    explorations: np.ndarray  # ε, likewise
    discount: float
    on_change: bool  # reward the displacement at each change of state, not the velocity at each decision
    last: np.ndarray  # [episode, run, (state, action)], with state −1 before the first decision
    climbed: np.ndarray  # [episode, run], since that decision


@inlined
def _decide(lesson: Lesson, episode: int, batch: Any, seeds: Any, count: int, interval: float) -> None:
    rate, exploration = lesson.rates[episode], lesson.explorations[episode]
    last, climbed, per_mm = lesson.last[episode], lesson.climbed[episode], 1.0 if lesson.on_change else 1 / interval
    for run in range(count):
        state, before = int(batch[STATE, run]), last[run, 0]
        if lesson.on_change and state == before:
            continue
        q, greedy = lesson.q[run], lesson.greedy[run]
        if rate and before >= 0:
            reward = climbed[run] * per_mm
            learn(q, greedy, np.uintp(before), np.uintp(last[run, 1]), reward, np.uintp(state), rate, lesson.discount)
        draw = random.uniform(seeds, run) if exploration else 1.0
        last[run, 0], last[run, 1], climbed[run] = state, choose(q, greedy, np.uintp(state), exploration, draw), 0


@kernel
def practise(body: Body, spline: Spline, rule: stepping.Rule, arrays: Any, clock: Any, steps: int, dt: float, lesson: Lesson) -> None:
    """Like `stepping.advance`, but lane m of every batch is steered by, and teaches, run m."""
    batches, totals, seeds, counts, scratch = arrays
    for episode in range(len(batches)):
        batch, count, waited = batches[episode], counts[episode], clock[0]
        for step in range(1, steps + 1):
            stepping.move_and_sample(body, spline, batch, seeds[episode], count, scratch, dt)
            for run in range(count):
                lesson.climbed[episode, run] += batch[CLIMB, run]
            waited += 1
            if waited >= clock[1]:
                waited = 0
                stepping.sense(body, rule.strides, batch, seeds[episode], count, scratch)
                _decide(lesson, episode, batch, seeds[episode], count, clock[1] * dt)
                for run in range(count):
                    scratch[0, run] = rule.actions[np.uintp(lesson.last[episode, run, 1])]
                stepping.steer(body, batch, load(scratch, 0))
            if step % stepping.STEPS_PER_SUM == 0 or step == steps:
                stepping.bank(batch, totals[episode])
