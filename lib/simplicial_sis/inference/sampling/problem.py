"""What all chains of a sampled fit share, and how they say that the data are impossible."""

from collections import Counter
from contextlib import suppress

import numpy as np
from scipy.sparse import block_array
from scipy.sparse.csgraph import connected_components

from ...common.errors import InputError
from ...simulation.events.rules import ALWAYS, rule_book
from ...structure.groups import Groups, incidence
from ..likelihood import Values
from ..replay import Frames, Replay
from ..study import Study, acts_unseeded
from .completed import Completed
from .gaps import Gaps
from .paths import Moves
from .priors import priors_of, starts_of
from .records import NO_ROW, records_of
from .surroundings import Contagion

#: Where nothing else says what the data resolve, it is this share of the span.
SHARE_OF_SPAN = 0.01


class Problem:
    """The records of a ``study`` with these ``gaps``, and the priors of its names."""

    def __init__(self, study: Study, gaps: Gaps) -> None:
        items = study.items
        self.study, self.gaps, self.n = study, gaps, items.structure.n
        self.records, self.moves = records_of(study, gaps), Moves.of(study.process)
        #: The time H of the rates' prior, and what it is.
        self.resolution, self.resolved_by = _resolution(study)
        self.priors = priors_of(items, study.fixed, self.resolution, study.longest_span)

        frames = Frames.of(study.outbreaks)
        self._frames = frames._replace(starts=0 * frames.starts, ends=frames.ends - frames.starts)
        self._replay, self._rules_at = Replay(items), rule_book(items)
        outbreaks = np.arange(len(frames.starts)).repeat(np.diff(frames.offsets))
        self.first_state = np.zeros(len(self.records.of_person), int)
        self.first_state[outbreaks * self.n + frames.nodes] = frames.states
        #: Those whose paths are drawn, in that order.
        self.people = self._who_can_move()

        self._guess = {name: prior.guess for name, prior in self.priors.items()} | study.fixed
        rules, weights = self._rules_at(**self._guess), items.weights()
        # The loop is far faster if it need not ask whether a rate has attributes.
        self._without_attributes: dict = {}
        if not study.process.attributes:
            self._without_attributes["first_chance"] = np.full(items.table_size, ALWAYS)
            self._without_attributes["types"] = np.zeros((len(items.cells), self.n), np.int32)
        first_chance = self._without_attributes.get("first_chance", rules.first_chance)
        self._contagion = Contagion(
            wiring=items.wiring,
            weights=weights,
            no_weight=float(weights[weights > 0].min(initial=1)) / 2,
            moves=self.moves,
            rules=rules,
            typical_cell=np.array([each.cells.max(initial=0) for each in items.cells]),
            varies=np.array([len(set(first_chance[each.cells])) > 1 for each in items.cells]),
            leak=0.0,
        )

    def starts(self, chains: int, rng: np.random.Generator) -> list[Values]:
        """All names' first values in each chain."""
        starts: list[Values] = []
        for wanted in starts_of(self.priors, chains, rng):
            values = dict(self._guess)
            for name, value in wanted.items():
                with suppress(InputError):  # a name that would make a rate negative stays
                    self._rules_at(**values | {name: value})
                    values[name] = value
            starts.append(values)
        return starts

    def contagion(self, values: Values, leak: float) -> Contagion:
        """What the compiled loop needs to know of the process, at these ``values``."""
        rules = self._rules_at(**values)
        rules = rules._replace(chances=np.append(rules.chances, 1.0), **self._without_attributes)
        return self._contagion._replace(rules=rules, leak=leak)

    def likelihood(self, changes: np.ndarray) -> Completed:
        """The likelihood of these ``changes``, which are in order of outbreak and time."""
        return Completed(self.study.items, self._replay, self._frames, self.moves, changes)

    def check(self, values: Values) -> None:
        """Refuse ``values`` that would make anybody's rate negative, even if nobody has it now."""
        if self.study.process.attributes:
            self._rules_at(**values)

    def contradiction(self, piece: int) -> InputError:
        """The refusal of a record that no path can follow through this ``piece``."""
        place = next(x for x in self.records.pieces["place"][piece:] if x != NO_ROW)
        advice = "Check that person's rows."
        if self.gaps.has_changes:
            advice += " If entering some state was never recorded, name it in `unseen`."
            advice += " If some cases are not among the events, give `reported`."
        return InputError(
            f"{self.study.quote(place)}, and the reactions do not lead there from what is known of "
            f"that person before. {advice}"
        )

    def lack_of_cause(self, uncaused: Counter[tuple[int, int]]) -> InputError:
        """The refusal of records in which these people, entering these states, had no cause."""
        study = self.study
        rows = {person: self._rows_of(person) for person, _ in uncaused}
        # The lack passes from one person to another. It is most often with the one to blame.
        person, state = max(uncaused, key=lambda key: (len(rows[key[0]]) > 0, uncaused[key]))
        telling = [x for x in rows[person] if study.seen.states[x] != self.first_state[person]]
        exact = [x for x in telling if study.seen.states[x] == state]
        name, names = study.items.structure.labels[person % self.n], study.process.states
        if places := exact or telling:
            fault = f"{study.quote(places[0])}, but no outbreak was found in which anything"
        else:
            fault = "No outbreak was found that agrees with the records. In the closest, nothing"
        source = next(r.source for r in study.process.reactions if r.target == names[state])
        advice = (
            f'To allow for causes from outside, add "{source} -> {names[state]}" = "outside" to '
            "the process, with a first guess under [parameters]."
        )
        if self.gaps.reported == 1 and not self.gaps.is_unseen[state]:
            advice += " If some cases are not listed, give `reported`."
        if not self.first_state.any():
            start = study.clock.in_words(study.spans.starts.min())
            advice += f" Nobody is a case at the start, {start}, which `t_min` can move."
        elif not study.seen.has_runs:
            advice += ' If the outbreaks are separate, name them with `columns={"run": "NAME"}`.'
        if zeros := [name for name, value in study.fixed.items() if value == 0]:
            advice += f" Or the data contradict the fixed value 0 of {' and '.join(zeros)}."
        return InputError(
            f"{fault} could bring {name!r} into {names[state]}. A contact or an earlier case may "
            f"be missing. {advice}"
        )

    def _rows_of(self, person: int) -> list[int]:
        """The places of a person's observations after the start."""
        record = self.records.of_person[person]
        places = self.records.pieces["place"][slice(*self.records.offsets[record : record + 2])]
        return places[places != NO_ROW].tolist()

    def _who_can_move(self) -> np.ndarray:
        """Those whose path is not settled: first the earliest cases, which the others may need."""
        records, pieces, wiring = self.records, self.records.pieces, self.study.items.wiring
        shows_a_case = (pieces["due"] > pieces["lowest"]) | (pieces["look"] > 0)
        has_work = ~pieces["is_still"] | (pieces["place"] != NO_ROW)
        times = np.where(shows_a_case, pieces["until"], np.inf)
        a_case_by = np.minimum.reduceat(times, records.offsets[:-1])[records.of_person]
        a_case_by[self.first_state > 0] = 0
        can_move = np.logical_or.reduceat(has_work, records.offsets[:-1])[records.of_person]
        if not acts_unseeded(self.study.process):
            # Nothing happens in a part of the structure that has no case, such as another house.
            holding = incidence(
                Groups(wiring.members.astype(int), wiring.offsets.astype(int)), self.n
            )
            _, parts = connected_components(block_array([[None, holding.T], [holding, None]]))
            outbreaks, nodes = np.divmod(np.arange(len(can_move)), self.n)
            part = outbreaks * len(parts) + parts[nodes]
            can_move &= np.isin(part, part[a_case_by < np.inf])
        people = np.flatnonzero(can_move)
        return people[a_case_by[people].argsort(kind="stable")]


def _resolution(study: Study) -> tuple[float, str]:
    """The finest time that the data resolve, and its name."""
    if study.step:
        return study.step, "the step"
    gaps = [np.empty(0)]
    for outbreak in study.outbreaks:
        nodes, times = study.seen.nodes[outbreak.looks], study.seen.times[outbreak.looks]
        order = np.lexsort((times, nodes))
        elapsed = study.clock.from_table(times[order]) - outbreak.start
        is_first = np.diff(nodes[order], prepend=-1) != 0
        gaps.append(np.where(is_first, elapsed, np.diff(elapsed, prepend=0)))
    if len(between := np.concatenate(gaps)):
        return float(between[between > 0].min()), "the shortest wait for a person's next look"
    return SHARE_OF_SPAN * study.longest_span, "a hundredth of the span"
