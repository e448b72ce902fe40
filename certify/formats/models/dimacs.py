"""Cycle-mean graphs: `p NAME nodes arcs`, then `a from to weight [transit]`, from node 1."""

from gmpy2 import mpq

from certify.formats.models.numbered_choices import check_count
from certify.formats.models.options import Options
from certify.formats.text import Text
from certify.model.mdp import Mdp
from certify.model.rows import Rows
from certify.parsing.numbers import quoted


def read(text: Text, options: Options) -> Mdp:
    """Each arc is an action, labelled by the node it enters, and from the second on node#2, ..."""
    options.refuse_rewards(text.path)
    lines = text.lines("c")
    top, content = next(lines, (1, ""))
    header = content.split()
    if len(header) != 4 or header[0] != "p":
        raise text.error(top, "this is not a problem line", "Begin with `p NAME nodes arcs`")
    size = text.count(header[2], top, "the number of nodes", "STATES")
    declared = text.count(header[3], top, "the number of arcs", "TRANSITIONS")
    arcs: dict[int, list[tuple[int, mpq]]] = {}
    nodes: dict[str, int] = {}
    timed = False
    for line, content in lines:
        words = content.split()
        if words[0] != "a" or len(words) < 4:
            raise text.error(line, f"{quoted(content)} is not an arc", "Write `a from to weight`")
        for word in words[1:3]:
            if word not in nodes:
                nodes[word] = text.index(word, line, "the node", size, first=1)
        timed |= len(words) > 4
        arc = nodes[words[2]], text.number(words[3], line, "the weight")
        arcs.setdefault(nodes[words[1]], []).append(arc)
    check_count(text, top, "arcs", declared, sum(map(len, arcs.values())))
    if not size:
        raise text.error(top, "the graph has no nodes", "Give it at least one")
    states = list(map(str, range(1, size + 1)))
    actions: list[list[str]] = [[] for _ in states]
    rewards: list[mpq] = []
    successors: list[int] = []
    for node in sorted(arcs):
        uses: dict[int, int] = {}
        for head, weight in arcs[node]:
            nth = uses[head] = uses.get(head, 0) + 1
            actions[node].append(states[head] if nth == 1 else f"{states[head]}#{nth}")
            rewards.append(weight)
            successors.append(head)
    notice = "Transit times were not read: every arc is one step, so a mean is no ratio to time."
    notices = (notice,) if timed else ()
    return Mdp(states, actions, rewards, Rows.certain(successors), graph=True, notices=notices)
