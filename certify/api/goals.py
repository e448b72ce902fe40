"""The target that a verb is given, and the model that a question about it is posed on."""

from collections.abc import Iterable
from dataclasses import replace

from gmpy2 import mpq

from certify.api.criteria import require_known
from certify.errors import InputError
from certify.model.endings import playable
from certify.model.goals import Goal, Named
from certify.model.mdp import Mdp
from certify.notation import many, rational, some
from certify.parsing.labels import can_iterate, label_of
from certify.parsing.numbers import quoted

TARGET_CRITERIA = ("reach", "total")
# What the readers say of rewards, which play no part in a probability.
_ABOUT_REWARDS = (
    "No rewards came",
    "Rewards come from",
    "The table has no reward column",
    "The rewards are irrational",
)


def has_goal(criterion: object, gamma: object, target: object, avoid: object) -> bool:
    """Whether the question is about a target. Options that do not go together are refused."""
    if not isinstance(criterion, str) or criterion not in TARGET_CRITERIA:
        if target is not None or avoid is not None:
            require_known(criterion)
            raise InputError(
                "--target and --avoid need a question about them. Add --criterion reach for the "
                "probability of reaching the target, or total for the expected reward until then."
            )
        return False
    if gamma is not None:
        raise InputError(f"the {criterion} criterion takes no discount. Leave out --gamma.")
    return True


def _names(mdp: Mdp, given: object, what: str) -> list[str]:
    if given is None:
        return []
    if isinstance(given, str) or not can_iterate(given) or not isinstance(given, Iterable):
        return [label_of(given, what)]
    entries = list(given)
    if isinstance(given, tuple) and entries and label_of(given, what) in mdp.states:
        return [label_of(given, what)]  # a state such as (2, 3)
    names = [label_of(entry, what) for entry in entries]
    if _is_mask(mdp, names):
        raise InputError(
            f"{what} has a flag for each state. "
            "List the states themselves, each once, as numpy.flatnonzero(flags) does."
        )
    return names


def _is_mask(mdp: Mdp, names: list[str]) -> bool:
    """Such as [0, 0, 1], which would otherwise be taken for the states 0 and 1."""
    is_repeated = len(set(names)) < len(names) == len(mdp.states)
    return is_repeated and set(names) <= {"0", "1", "False", "True"}


def _choices(mdp: Mdp) -> str:
    states = f"a state: {some(mdp.states, 5)}"
    return f"one of its labels: {some(mdp.labels, 30)}; or {states}" if mdp.labels else states


def _named(mdp: Mdp, given: object, what: str) -> Named:
    names, found = sorted(set(_names(mdp, given, what))), {}
    is_plain = all(name in mdp.labels for name in names)
    numbers = {} if is_plain else {label: state for state, label in enumerate(mdp.states)}
    for name in names:
        if name not in mdp.labels and name not in numbers:
            raise InputError(
                f"the model has no label and no state {quoted(name)}. "
                f"For {what}, give {_choices(mdp)}."
            )
        found[name] = list(mdp.labels[name]) if name in mdp.labels else [numbers[name]]
    return found


def goal_of(mdp: Mdp, criterion: str, target: object, avoid: object) -> Goal:
    """Each name is a label of the model's file, or else a state."""
    goal = Goal(criterion, _named(mdp, target, "--target"), _named(mdp, avoid, "--avoid"))
    if not goal.target:
        raise InputError(
            f"the {criterion} criterion needs a target. With --target, give {_choices(mdp)}."
        )
    return goal


def _notices(mdp: Mdp, goal: Goal) -> Iterable[str]:
    for name, states in (goal.target | goal.avoid).items():
        if not states:
            yield f"No state has the label {quoted(name)}."
        elif name in mdp.labels and name in mdp.states and mdp.states[states[0]] != name:
            yield f"{quoted(name)} is taken as the label, and not as the state of that name."
    avoided = set().union(*goal.avoid.values())
    if both := sorted(goal.targets & avoided):
        names = some(mdp.states[state] for state in both)
        yield f"These states are both target and avoided, and count as target: {names}."
    if mdp.gamma is not None:
        yield f"The model's own discount plays no part in the {goal.criterion} criterion."


def _require_totals(mdp: Mdp, goal: Goal) -> None:
    if mdp.shifted:
        raise InputError(
            "these irrational rewards become integers only by a shift, which would change a total. "
            "Give the target one action, a loop of reward 0, so that they are only scaled."
        )
    if min(mdp.distinct_rewards[0], default=0) >= 0:
        return
    stops = goal.stops
    for pair, (state, reward) in enumerate(zip(mdp.owner, mdp.rewards, strict=True)):
        if reward < 0 and state not in stops:
            action = mdp.actions[state][pair - mdp.first[state]]
            size = "a negative reward" if mdp.symbolic else f"the reward {rational(reward)}"
            raise InputError(
                f"the total criterion takes no negative reward, and the action {quoted(action)} "
                f"of state {quoted(mdp.states[state])} has {size}. If the rewards are negated "
                "costs, give the costs with --minimize; or else use --gamma 1."
            )


def posed(mdp: Mdp, goal: Goal) -> Mdp:
    """The playable model for this goal. Under "reach" it has no rewards."""
    if mdp.stopping_at is not None:
        own = mdp.stopping_at(goal.stops)
        mdp = replace(own, minimize=mdp.minimize)
    if mdp.inexact_rows and not mdp.leaks:
        raise InputError(
            f"{many(mdp.inexact_rows, 'row')} as written would not sum to 1, so a target has no "
            "probability. Use --probabilities repair or rescale; or leak, if the missing mass "
            "misses the target."
        )
    # Here a terminal state's value depends on whether it is a target.
    notices = tuple(text.replace("no action and value 0:", "no action:") for text in mdp.notices)
    if goal.criterion == "reach":
        notices = tuple(notice for notice in notices if not notice.startswith(_ABOUT_REWARDS))
        mdp = replace(mdp, rewards=[mpq(0)] * len(mdp.rewards), symbolic=None)
    else:
        _require_totals(mdp, goal)
    # A graph's dead ends may be the very target, so they stay, as terminal states.
    return playable(replace(mdp, graph=False, notices=(*notices, *_notices(mdp, goal))))
