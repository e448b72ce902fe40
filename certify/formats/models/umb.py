"""UMB, the binary format of Storm, PRISM and Modest: a tar of index.json and plain arrays."""

from gmpy2 import mpq

from certify.errors import bad_input
from certify.formats.models import numbered_choices
from certify.formats.models.choice_arrays import ChoiceArrays, Coded, constant, mdp_from_arrays
from certify.formats.models.options import Options
from certify.formats.models.state_labels import Labels
from certify.formats.models.umb_archive import Archive, Record
from certify.formats.models.umb_valuations import read_valuations
from certify.limits import enforce
from certify.model.mdp import Mdp
from certify.notation import some
from certify.parsing.numbers import ONE, quoted

_Annotation = tuple[str, str, Record]  # its name, its folder, and its entry in the index
_PROBABILITIES = "branch-to-probability.bin"


def read_umb(members: dict[str, memoryview], path: str, options: Options) -> Mdp:
    archive = Archive(members, path)
    system = _system(archive)
    states = archive.count(system, "#states", "STATES")
    choices = archive.count(system, "#choices", "TRANSITIONS")
    branches = archive.count(system, "#branches", "TRANSITIONS")
    # In this order, so that each count is borne out by bytes before anything that long is made.
    targets = archive.indices("branch-to-target.bin", branches, states)
    starts = archive.starts("choice-to-branches.bin", choices, branches)
    first = archive.starts("state-to-choices.bin", states, choices)

    annotations = _annotations(archive, "rewards")
    structures = numbered_choices.reward_names(path, [name for name, _, _ in annotations])
    chosen = numbered_choices.chosen_positions(path, structures, options)
    lengths = {"states": states, "choices": choices, "branches": branches}
    rewards = _rewards(archive, [annotations[at] for at in chosen], lengths)
    arrays = ChoiceArrays(
        first=first,
        names=_action_names(archive, system, choices),
        starts=starts,
        targets=targets,
        probabilities=_probabilities(archive, system, branches),
        state_rewards=rewards["states"],
        choice_rewards=rewards["choices"],
        branch_rewards=rewards["branches"],
    )
    mdp = mdp_from_arrays(arrays, path, options.probabilities)
    labels = _labels(archive, system, states)
    notices = numbered_choices.about_own_rewards(structures, chosen)
    if archive.count(system, "#players") == 0:
        notices = (numbered_choices.CHAIN, *notices)
    if archive.omitted:
        notices += (f"Declared but absent, and so read as 0: {some(archive.omitted)}.",)
    return numbered_choices.as_export(mdp, labels, read_valuations(archive, states), notices)


def _system(archive: Archive) -> Record:
    """The index's account of the model, if that is an MDP or a chain."""
    if (version := archive.count(archive.index, "format-version")) != 1:
        cause = f"this is version {version} of UMB, and only version 1 is read"
        raise bad_input(archive.path, None, cause, "Export the model as DRN")
    system = archive.record(archive.index.get("transition-system"), "transition-system")
    time = system.get("time")
    if time in ("stochastic", "urgent-stochastic"):
        raise numbered_choices.not_an_mdp(archive.path, None, "a continuous-time model")
    if time != "discrete":
        raise archive.damaged(f"in index.json, the time is {quoted(time)}")
    if archive.count(system, "#players") > 1:
        raise numbered_choices.not_an_mdp(archive.path, None, "a game")
    if archive.count(system, "#observations", default="0"):
        raise numbered_choices.not_an_mdp(archive.path, None, "a partially observable model")
    return system


def _probabilities(archive: Archive, system: Record, branches: int) -> Coded[mpq]:
    if "branch-probability-type" not in system and _PROBABILITIES not in archive.members:
        return constant(ONE, branches)
    if _PROBABILITIES not in archive.members:
        raise archive.damaged(f"{quoted(_PROBABILITIES)} is missing")
    return archive.numbers(_PROBABILITIES, branches, system.get("branch-probability-type"))


def _action_names(archive: Archive, system: Record, choices: int) -> Coded[str]:
    folder, actions = "actions/choices", archive.count(system, "#choice-actions", default="0")
    if not actions or f"{folder}/string-mapping.bin" not in archive.members:
        return constant("", choices)
    names = archive.strings(folder, actions)
    if f"{folder}/values.bin" not in archive.members:
        return constant(names[0], choices)
    return Coded(names, archive.indices(f"{folder}/values.bin", choices, actions, width=4))


def _annotations(archive: Archive, group: str) -> list[_Annotation]:
    found = []
    for key, entry in archive.part(archive.part(archive.index, "annotations"), group).items():
        annotation = archive.record(entry, quoted(key))
        name = annotation.get("alias", key)
        if not isinstance(name, str) or not name.isprintable():
            raise archive.damaged(f"in index.json, the alias of {quoted(key)} is not a name")
        found.append((name, f"annotations/{group}/{key}", annotation))
    return found


def _rewards(
    archive: Archive, chosen: list[_Annotation], lengths: dict[str, int]
) -> dict[str, list[Coded[mpq]]]:
    """The rewards that add up, by what earns them."""
    rewards: dict[str, list[Coded[mpq]]] = {earner: [] for earner in lengths}
    for name, folder, annotation in chosen:
        if "probability-type" in annotation:
            cause = f"the rewards {quoted(name)} are distributions"
            raise bad_input(archive.path, None, cause, "Export their expected values")
        declared = annotation.get("applies-to")
        earners = [e for e in lengths if isinstance(declared, list) and e in declared]
        present = [e for e in lengths if f"{folder}/{e}/values.bin" in archive.members]
        if not isinstance(declared, list) or len(earners) != len(declared) or not earners:
            raise archive.damaged(f"in index.json, {quoted(name)} has no proper applies-to")
        if strays := [earner for earner in present if earner not in earners]:
            raise archive.damaged(f"{quoted(name)} has undeclared rewards for {strays[0]}")
        for earner in earners:
            values = f"{folder}/{earner}/values.bin"
            rewards[earner].append(archive.numbers(values, lengths[earner], annotation.get("type")))
    return rewards


def _labels(archive: Archive, system: Record, states: int) -> Labels:
    initial = archive.states_in("state-is-initial.bin", states).tolist()
    if (declared := archive.count(system, "#initial-states")) != len(initial):
        cause = f"the index declares {declared:,} initial states, but {len(initial):,} are marked"
        raise archive.damaged(cause)
    labels: Labels = {}
    marks = 0
    for name, folder, annotation in _annotations(archive, "aps"):
        boolean = archive.part(annotation, "type").get("type") == "bool"
        if name in labels or not boolean or annotation.get("applies-to") != ["states"]:
            raise archive.damaged(f"the label {quoted(name)} is repeated, or is no set of states")
        if (values := f"{folder}/states/values.bin") not in archive.members:
            archive.omitted.append(values)
        marked = archive.states_in(values, states)
        marks += len(marked)
        enforce("TRANSITIONS", marks, f"{archive.path}: states have at least {marks:,} labels")
        labels[name] = marked.tolist()
    if labels.get("init", initial) != initial:
        raise archive.damaged("the label init and the initial states differ")
    return {"init": initial, **labels} if initial else labels
