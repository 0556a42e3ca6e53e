"""The whole law of T by plain matrix algebra, sharing no code with the package."""

from itertools import product

import networkx as nx
import numpy as np
from scipy import stats


class DenseChain:
    """``step`` is one update. ``ups`` and ``downs`` are the states of consensus."""

    def __init__(self, step, nodes, ups, downs):
        self.nodes, self.ups, self.downs = nodes, ups, downs
        self.inner = np.setdiff1d(np.arange(len(step)), [*ups, *downs])
        self.step, self.within = step, step[np.ix_(self.inner, self.inner)]

    def _solve(self, right):
        return np.linalg.solve(np.eye(len(self.inner)) - self.within, right)

    def time_if(self, ends, start):
        chance = self._solve(self.step[np.ix_(self.inner, ends)].sum(axis=1))
        weights = start[self.inner]
        return weights @ self._solve(chance) / self.nodes / (weights @ chance + start[ends].sum())

    def times_by_winner(self, start):
        return self.time_if(self.ups, start), self.time_if(self.downs, start)

    def survival(self, start, times):
        updates = [int(t * self.nodes + 1e-9) for t in times]
        powers = (np.linalg.matrix_power(self.within, count) for count in updates)
        return np.array([start[self.inner] @ power.sum(axis=1) for power in powers])


def _willing(opinion, fitness):
    """The chance that a node gives this opinion up."""
    return min(1 / fitness if opinion else fitness, 1)


def of_graph(graph, rule="node", fitness=1, opinions=2):
    """The chain, and its states as rows of opinions."""
    links, size = nx.to_numpy_array(graph, weight=None), len(graph)
    copying = {
        "node": links / links.sum(axis=1, keepdims=True) / size,
        "link": links / links.sum(),
        "invasion": links / links.sum(axis=0) / size,
    }[rule]
    states = list(product(range(opinions), repeat=size))
    number = {state: i for i, state in enumerate(states)}
    step = np.zeros((len(states),) * 2)
    for state, (x, y) in product(states, np.argwhere(copying)):
        after = (*state[:x], state[y], *state[x + 1 :])
        step[number[state], number[after]] += copying[x, y] * _willing(state[x], fitness)
    step += np.diag(1 - step.sum(axis=1))
    ends = [number[(opinion,) * size] for opinion in range(opinions)]
    return DenseChain(step, size, ends[1:], ends[:1]), np.array(states)


def from_chances(states, chances):
    return np.where(states, chances, 1 - np.asarray(chances)).prod(axis=1)


def of_complete(size, fitness=1):
    """State n has n nodes up."""
    ups = np.arange(size + 1)
    meeting = ups * (size - ups) / (size * (size - 1))
    step = np.diag(meeting[:-1] * _willing(0, fitness), 1)
    step += np.diag(meeting[1:] * _willing(1, fitness), -1)
    return DenseChain(step + np.diag(1 - step.sum(axis=1)), size, [size], [0])


def binomial(size, density):
    return stats.binom.pmf(np.arange(size + 1), size, density)
