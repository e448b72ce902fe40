"""What other solvers produce: a policy, values, or the trace of a policy iteration."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from certify.errors import InputError, bad_input
from certify.formats.outputs import (
    action_tables,
    containers,
    entry_lists,
    grids,
    mixtures,
    q_tables,
    schedulers,
    solver_objects,
    sources,
    text_tables,
    traces,
    values,
)
from certify.formats.outputs.action_tables import ActionTable
from certify.formats.outputs.listings import Listing, Role, Table
from certify.formats.outputs.mixtures import Mixture
from certify.formats.outputs.numbering import Numbering
from certify.formats.outputs.policies import Actions, labels_of
from certify.formats.outputs.state_matching import States
from certify.formats.outputs.values import Values
from certify.formats.text import Text
from certify.model.mdp import Mdp, Policy
from certify.notation import some
from certify.parsing.numbers import quoted

Measure = Literal["values", "gains"]  # what the criterion gives each state


@dataclass(frozen=True)
class Output:
    """What one source holds, of the parts that were asked for."""

    policy: Policy | Mixture | None = None
    values: Values | None = None


class Reader:
    """Reads one solver's outputs for a model. What it assumes is added to `notices`."""

    def __init__(
        self,
        mdp: Mdp,
        encoding: str | None = None,
        numbered_from: int | None = None,
        stored: bool = False,
    ) -> None:
        self.mdp, self.encoding = mdp, encoding
        self.stored = stored  # an archive's file keeps the reading that it once had
        self.notices: list[str] = []
        self.about_encodings: list[str] = []  # those of the notices
        self.states = States(mdp)
        self.actions = Actions(self.states)
        self.numbering = Numbering(self.actions, numbered_from, self.notices)

    def policy(self, source: object, also: Measure | None = None) -> Output:
        """The policy, and if `also` asks for them, any values or gains that come with it."""
        if parts := solver_objects.parts_of(source, self.mdp):
            return self._policy_of_result(parts, also)
        opened = self._opened(source, "policy")
        given = self._placed(self._shaped(opened, "policy"), "the policy")
        if isinstance(given, Listing):
            policy = self._by_labels([given], ["the policy"])[0]
            has_values = also is not None and given.whole  # a CS747 solution
            return Output(policy, self._values_beside(opened) if has_values else None)
        if mixtures.holds_probabilities(given):
            return Output(self._by_probabilities(given, "the policy"))
        return self._q_table(given, with_policy=True, with_values=also == "values")

    def values(self, source: object, measure: Measure = "values", greedy: bool = False) -> Output:
        """The values or gains. With `greedy`, also the greedy policy if they are a Q-table."""
        if parts := solver_objects.parts_of(source, self.mdp):
            source = getattr(parts, measure)
            if source is None:
                raise InputError(f"{parts.name} holds no {measure}. Give it as the policy.")
        opened = self._opened(source, "values")
        given = self._placed(self._shaped(opened, "values"), "the list of values")
        if isinstance(given, Listing):
            return Output(values=values.read(given, self.states))
        if measure == "gains":
            cause = "this is a Q-table, which holds no gains"
            raise given.placed.error(None, cause, "Give it as --policy, for its greedy policy")
        return self._q_table(given, with_policy=greedy, with_values=True)

    def trace(self, source: object) -> list[Policy]:
        """The policies of a run, in order."""
        steps = self._steps(self._opened(source, "trace"))
        names = [f"the policy of step {number}" for number in range(len(steps))]
        placed = list(map(self._placed, steps, names))
        listings = [step for step in placed if isinstance(step, Listing)]
        if len(listings) == len(placed):
            return self._by_labels(listings, names)
        return list(map(self._step, placed, names))

    def _opened(self, source: object, wanted: str) -> sources.Opened:
        opened = sources.opened(source, wanted, self.states, self.encoding)
        new = [notice for notice in opened.notices if notice not in self.notices]
        self.notices += new
        self.about_encodings += new
        return opened

    def _steps(self, opened: sources.Opened) -> Sequence[Listing | Table]:
        path, given = opened.path, opened.content
        steps: Sequence[Listing | Table]
        if isinstance(given, Text):
            steps = traces.steps_in(given, self.states)
        elif path and isinstance(given, list) and given and isinstance(given[0], str):
            steps = [Listing(path, given)]  # one line, in brackets
        elif (each := containers.steps_of(given, self.states)) is not None:
            what = "policy of a step"
            steps = [self._shaped(replace(opened, content=step), "policy", what) for step in each]
        else:
            remedy = "Give a sequence of policies"
            raise bad_input(path, None, f"the trace is {quoted(given)}", remedy)
        if not steps:
            raise bad_input(path, None, "the trace has no policy", "Give at least the first one")
        return steps

    def _step(self, step: Listing | ActionTable, what: str) -> Policy:
        if isinstance(step, Listing):
            return self._by_labels([step], [what])[0]
        policy = self._by_probabilities(step, what)
        if isinstance(policy, Mixture):
            cause = f"{what} mixes actions, which no step of Howard's rule does"
            remedy = "Begin the trace at its first policy with one action for each state"
            raise step.placed.error(None, cause, remedy)
        return policy

    def _shaped(self, opened: sources.Opened, role: Role, what: str = "") -> Listing | Table:
        path, given = opened.path, opened.content
        self.numbering.suspected |= opened.from_matlab
        if isinstance(given, Text):
            found = self._from_text(given, role)
        elif isinstance(given, Listing):
            found = replace(given, source=path)
        elif path and isinstance(given, list) and schedulers.is_scheduler(given):
            found = schedulers.read_scheduler(Text(path, ""), given, role, self.mdp)
        else:
            found = containers.read(given, role, self.states, path, what or role)
        if isinstance(found, Listing):
            return found
        if opened.from_matlab:
            found = replace(found, rows=replace(found.rows, from_one=True))
        return grids.flattened(found, self.states, self.notices)

    def _from_text(self, text: Text, role: Role) -> Listing | Table:
        words = entry_lists.vocabulary(role, self.states)
        lines = entry_lists.content_lines(text, words)
        if not lines:
            raise text.error(None, "the file has only comments", "Check the step that wrote it")
        if role == "policy" and schedulers.is_chain(lines):
            return schedulers.read_chain(text, lines, self.states)
        if role == "policy" and text_tables.may_be_one_hot(lines, self.states) and not self.stored:
            cause = "the lines may be a state and its action, or a one-hot matrix"
            remedy = "Add the header state,action or give one action a line"
            raise text.error(lines[0][0], cause, remedy)
        table = text_tables.read(text, lines, role, self.states)
        return table or entry_lists.from_text(text, lines, words)

    def _placed(self, given: Listing | Table, what: str) -> Listing | ActionTable:
        listing = given.rows if isinstance(given, Table) else given
        placed = self.states.place(self.numbering.of_states(listing), what)
        if isinstance(given, Table):
            return action_tables.of_array(given, placed, self.actions)
        if action_tables.has_rows(placed, self.actions):
            return action_tables.of_rows(placed, self.actions)
        return placed

    def _values_beside(self, opened: sources.Opened) -> Values:
        listing = self._placed(self._shaped(opened, "values"), "the list of values")
        return values.read(listing if isinstance(listing, Listing) else listing.placed, self.states)

    def _by_labels(self, listings: list[Listing], names: list[str]) -> list[Policy]:
        labels = [labels_of(listing.items) for listing in listings]
        if not listings[0].labelled:
            labels = self.numbering.of_actions(listings[0], labels)
        return list(map(self.actions.policy, listings, labels, names))

    def _by_probabilities(self, table: ActionTable, what: str) -> Policy | Mixture:
        return mixtures.read(table, self.actions, what, self.notices)

    def _q_table(self, table: ActionTable, with_policy: bool, with_values: bool) -> Output:
        greedy = q_tables.greedy(table, self.actions)
        taken = []
        if with_policy:
            taken.append(f"The policy is its greedy one: {greedy.described}.")
        if with_values:
            best = "least" if self.mdp.minimize else "greatest"
            taken.append(f"The values are each state's {best} Q-value; no other was audited.")
        else:
            taken.append("No Q-value was audited.")
        self.notices.append(" ".join(["The table was read as Q-values.", *taken]))
        claimed = values.read(greedy.values, self.states) if with_values else None
        return Output(greedy.policy if with_policy else None, claimed)

    def _policy_of_result(self, parts: solver_objects.Parts, also: Measure | None) -> Output:
        if parts.policy is None:
            raise InputError(
                f"{parts.name} holds no policy. Give it as the values, "
                "or check the property with extract_scheduler=True."
            )
        shaped = containers.read(parts.policy, "policy", self.states, None, "policy")
        if isinstance(shaped, Listing):
            shaped = replace(shaped, labelled=True)
        given = self._placed(shaped, "the policy")
        policy: Policy | Mixture
        if isinstance(given, Listing):
            policy = self._by_labels([given], ["the policy"])[0]
        else:
            policy = self._by_probabilities(given, "the policy")
        self.notices += parts.notices
        if also is not None and (claimed := getattr(parts, also)) is not None:
            self.notices.append(
                f"Both the policy and the {also} of {parts.name} were audited. "
                "For the policy alone, give only that."
            )
            return Output(policy, self.values(claimed).values)
        if parts.values is not None or parts.gains is not None:
            self.notices.append(f"Only the policy of {parts.name} was taken, and not its values.")
        return Output(policy)


def unmixed(policy: Policy | Mixture | None, mdp: Mdp) -> Policy:
    """The policy, for work that takes one action for each state."""
    if not isinstance(policy, list):
        mixing = [mdp.states[state] for state in policy.mixing_states] if policy else []
        raise InputError(
            f"the policy is randomised: it mixes actions in state{'s' * (len(mixing) > 1)} "
            f"{some(mixing)}, and only a deterministic policy is taken here. "
            "Give one action for each state, such as the most likely."
        )
    return policy


def read_policy(
    source: object,
    mdp: Mdp,
    stored: bool = False,
    encoding: str | None = None,
    numbered_from: int | None = None,
) -> Policy:
    """A deterministic policy, for a caller that cannot pass on what was assumed in reading it."""
    reader = Reader(mdp, encoding, numbered_from, stored)
    policy = unmixed(reader.policy(source).policy, mdp)
    # A label that is spelt wrongly matches none of the model's, so a guessed encoding is harmless.
    harmless = reader.about_encodings + reader.numbering.as_told
    if assumed := [notice for notice in reader.notices if notice not in harmless]:
        raise InputError(
            f"the policy can be read only with a notice, which would be lost here: "
            f"{assumed[0]} Give the model's own label of one action for each state."
        )
    return policy
