"""The rule from start to finish."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ._absorption import Absorbed, absorb
from ._arrays import Indices, Integers, Mask, indices, marked, objects, starts_of, sum_by, widened
from ._chain import Forks, find_forks
from ._effort import Effort
from ._electorate import Electorate
from ._elimination import Values
from ._exits import ExitOdds, exit_odds
from ._fulkerson import contract
from ._graph import delegation_graph
from ._tables import Count, Details, Witnesses


class Counting:
    """One run of the rule."""

    def __init__(
        self,
        electorate: Electorate,
        *,
        scale_shares: bool,
        effort: Effort,
        progress: Callable[[str], object],
    ) -> None:
        self._size = len(electorate)
        self._weights, self._unit = electorate._weights, electorate._weight_unit
        self._effort = effort

        progress("Finding isolated voters")
        graph = delegation_graph(electorate, scale_shares=scale_shares)
        progress("Contracting cycles")
        self.contraction, tight = contract(graph)
        self._coefficients = graph.coefficients(tight)
        self._casters = np.flatnonzero(graph.casts)
        progress("Splitting votes at cycles")
        self._states = self.contraction.parent == indices(len(self.contraction.parent))
        forks = find_forks(
            self.contraction.starts, self.contraction.targets, self._states, self._casters
        )
        self._exits = self._exit_odds(forks.nodes)
        progress("Adding up weights")
        self._fork_steps, self._chain = forks.steps, forks.chain(self._exits.odds)
        self.count, self._absorbed = self._weigh(forks)
        self.witnesses = _witnesses(self._exits, self._absorbed, self._chain.size)

    def _exit_odds(self, states: Indices) -> ExitOdds:
        total = Fraction(int(self._weights.sum()), self._unit)
        per_vote = replace(self._effort, precision=self._effort.precision / (4 * max(total, 1)))
        return exit_odds(self.contraction, self._coefficients, self._size, states, per_vote)

    def _inflow(self, forks: Forks) -> tuple[Indices, Integers]:
        """Each voter's first stop, and the weight that starts out from each fork and sink."""
        stop = forks.stop[self.contraction.state[: self._size]]
        # Voters without a stop land in a spare place at the end.
        return stop, sum_by(stop, self._weights, len(forks.nodes) + forks.sinks + 1)[:-1]

    def _weigh(self, forks: Forks) -> tuple[Count, Absorbed]:
        chain, doubt = self._chain, self._exits.doubt
        stop, inflow = self._inflow(forks)
        doubted = doubt * Fraction(int(inflow[: chain.size].sum()), self._unit)
        effort = replace(self._effort, precision=self._effort.precision - doubted)
        absorbed = absorb(chain, inflow, self._unit, effort, fixed_point=bool(doubt))
        count = Count(
            self._casters,
            *absorbed.columns(chain.size),
            scale=absorbed.scale,
            error_bound=absorbed.error + doubted,
            precision=self._effort.precision,
            stop=stop,
            forks=forks.nodes,
            starts=chain.starts,
            targets=chain.targets,
            odds=chain.odds,
            doubtful=forks.stop[self._doubtful(self._exits)],
            doubt=doubt,
        )
        return count, absorbed

    def _doubtful(self, exits: ExitOdds) -> Indices:
        return np.unique(self.contraction.state[exits.approximated])

    def details(self) -> Details:
        contraction, size = self.contraction, self._size
        nodes, degree = len(contraction.parent), np.diff(contraction.starts)
        skipped = self._states & (degree > 1) & ~marked(self.count.forks, nodes)
        more = self._exit_odds(np.flatnonzero(skipped))
        odds = widened(np.where(np.repeat(skipped, degree), more.odds, self._exits.odds))
        outer = np.repeat(self._states, degree)
        state_of_voter = contraction.state[:size]
        state_of_edge = contraction.state[contraction.voters]
        return Details(
            odds,
            np.concatenate((self._doubtful(self._exits), self._doubtful(more))),
            self._exits.doubt + more.doubt,
            *_grouped(state_of_voter - size, state_of_voter >= size, nodes - size),
            *_grouped(state_of_edge - size, ~outer, nodes - size),
            *self._arrivals(odds, outer),
        )

    def _arrivals(
        self, odds: Integers, outer: Mask
    ) -> tuple[Indices, Indices, Integers, Integers, int]:
        """Follow the flow outside the forks, with each edge into a caster as a sink of its own."""
        contraction, nodes = self.contraction, len(self.contraction.parent)
        position = np.full(nodes, -1)
        position[self._casters] = indices(len(self._casters))
        caster = position[contraction.targets]
        arrival_starts, edges = _grouped(caster, outer & (caster >= 0), len(self._casters))
        sinks = nodes + indices(len(edges))
        targets = contraction.targets.copy()
        targets[edges] = sinks
        # The forks' flows are known. So they take nothing in here, and their exits are sources.
        unsolved = self._states & ~marked(self.count.forks, nodes)
        rest = find_forks(
            np.pad(contraction.starts, (0, len(edges)), mode="edge"),
            targets,
            np.pad(unsolved, (0, len(edges))),
            sinks,
        )
        scale, stops = self._absorbed.scale, rest.stop[targets[self._fork_steps]]
        inflow = self._inflow(rest)[1].astype(object) * (scale // self._unit)
        np.add.at(inflow, stops[stops >= 0], self._absorbed.carried(self._chain)[stops >= 0])
        chain = rest.chain(odds)
        absorbed = absorb(chain, inflow, scale, self._effort)
        voters = contraction.voters[edges]
        return arrival_starts, voters, *absorbed.columns(chain.size), absorbed.scale


def _grouped(groups: Indices, chosen: Mask, size: int) -> tuple[Indices, Indices]:
    """Where each group starts, and the chosen positions sorted by group."""
    positions = np.flatnonzero(chosen)
    groups = groups[positions]
    return starts_of(groups, size), positions[np.argsort(groups, kind="stable")]


def _witnesses(exits: ExitOdds, absorbed: Absorbed, forks: int) -> Witnesses:
    if not absorbed.error:
        return Witnesses(indices(0), *_columns({}), *_columns({}), tolerance=Fraction(0))
    return Witnesses(
        absorbed.amounts[:forks],
        *_columns({child: factor for child, factor in exits.factors.items() if factor != 1}),
        *_columns(exits.margins),
        tolerance=exits.tolerance if exits.approximated else Fraction(0),
    )


def _columns(by_node: Values) -> tuple[Indices, Integers, Integers]:
    return (
        np.fromiter(by_node, dtype=np.int32),
        objects(int(value.p) for value in by_node.values()),
        objects(int(value.q) for value in by_node.values()),
    )
