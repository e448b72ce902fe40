"""The shapes of a small model's graph, for a template to write as SVG."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from gmpy2 import mpq

from certify.checker.model import Model
from certify.notation import printable
from certify.report.frames import action_of
from certify.report.layout import Points, positions

MOST_STATES, MOST_ARCS = 70, 900
CROWD = 200  # arcs, past which only those of the policy are shown
NAME = 10  # characters in a node
RADIUS = 16
FEW = 8  # states, up to which there is room for more in the captions
LANES = (0.5, 1.5, -0.5, 2.5, -1.5, 3.5, -2.5, 4.5, 5.5)  # how far an arc bends, the best first


@dataclass(frozen=True)
class Arc:
    pair: int
    state: int
    action: str | None
    target: int
    reward: mpq
    probability: mpq
    path: str
    caption: complex


@dataclass(frozen=True)
class Node:
    name: str
    centre: complex
    pairs: range
    terminal: bool


@dataclass(frozen=True)
class Drawing:
    nodes: list[Node]
    arcs: list[Arc]
    radii: tuple[float, float]
    corner: complex
    size: complex

    @property
    def crowded(self) -> bool:
        return len(self.arcs) > CROWD

    @property
    def roomy(self) -> bool:
        return len(self.nodes) <= FEW and len(self.arcs) <= 2 * FEW


def _path(command: str, start: complex, *others: complex) -> str:
    return f"M{start.real:.0f} {start.imag:.0f}{command}" + " ".join(
        f"{point.real:.0f} {point.imag:.0f}" for point in others
    )


def _least(offsets: Points) -> float:
    return float(np.abs(offsets).min(initial=np.inf))


class _Router:
    """Lays arcs one by one, each with a caption, clear of the nodes and of the arcs before it."""

    def __init__(self, centres: Points, half_width: float, lane: float) -> None:
        self.centres, self.half_width, self.lane = centres, half_width, lane
        self.captions = np.zeros(0, complex)
        self.bends: defaultdict[tuple[int, int], list[float]] = defaultdict(list)

    def _rim(self, centre: complex, towards: complex) -> complex:
        way = towards - centre
        reach = abs(complex(way.real / (self.half_width + 1), way.imag / (RADIUS + 1)))
        return centre + way / reach

    def _room(self, caption: complex) -> float:
        offsets = self.captions - caption
        return _least(offsets.real / 2 + 1j * offsets.imag)  # captions are wider than tall

    def link(self, source: int, target: int) -> tuple[str, complex]:
        start, end = self.centres[source], self.centres[target]
        others, t = np.delete(self.centres, [source, target]), np.linspace(0, 1, 21)
        aside = (end - start) / abs(end - start) * -1j
        used = self.bends[source, target] + [-bend for bend in self.bends[target, source]]

        def curve(bend: float) -> Points:
            return np.array(start + t * (end - start) + 4 * t * (1 - t) * bend * aside, complex)

        def merit(bend: float) -> tuple[bool, float]:
            return bend not in used, min(_least(curve(bend)[:, None] - others), self.half_width + 8)

        bend = max((lanes * self.lane for lanes in LANES), key=merit)
        self.bends[source, target].append(bend)
        caption = max(curve(bend)[[10, 8, 12, 7, 13]], key=lambda spot: min(self._room(spot), 16))
        self.captions = np.append(self.captions, caption)
        control = (start + end) / 2 + 2 * bend * aside
        return _path("Q", self._rim(start, control), control, self._rim(end, control)), caption

    def loop(self, state: int) -> tuple[str, complex]:
        centre, others = self.centres[state], np.delete(self.centres, state)

        def beyond(way: complex) -> complex:
            return self._rim(centre, centre + way) + 32 * way + 8 * way.real

        def merit(way: complex) -> float:
            return min(_least(self.captions - beyond(way)), _least(others - beyond(way)))

        way = max((-1j * np.exp(2j * np.pi * k / 16) for k in range(16)), key=merit)
        start, end = (self._rim(centre, centre + way * turn) for turn in (1 - 0.4j, 1 + 0.4j))
        self.captions = np.append(self.captions, beyond(way))
        path = _path("C", start, start + way * (31 - 14j), end + way * (31 + 14j), end)
        return path, beyond(way)


def draw(model: Model) -> Drawing | None:
    """None for a model that is empty, or too large to be read as a graph."""
    n = len(model.states)
    if not 0 < n <= MOST_STATES:
        return None
    moves = [
        (model.owners[pair], target, pair, probability)
        for pair in range(min(model.first[-1], MOST_ARCS + 1 + n))
        for target, probability in model.row(pair)
        if action_of(model, pair) is not None
    ]
    if len(moves) > MOST_ARCS:
        return None
    longest = max(min(NAME, len(printable(name[:NAME]))) for name in model.states)
    half_width = max(RADIUS, 4.2 * longest + 6)
    spacing = (220 if n <= 3 else 150 if n <= FEW else 56 if n <= 30 else 40) + 2 * half_width
    centres = positions(n, {move[:2] for move in moves}) * spacing
    lane = 7 if len(moves) > CROWD else 22 if n <= FEW else 14
    router, arcs = _Router(centres, half_width, lane), []
    for source, target, pair, probability in sorted(moves, key=lambda move: move[0] == move[1]):
        route = router.loop(source) if source == target else router.link(source, target)
        action, reward = action_of(model, pair), model.rewards[pair]
        arcs.append(Arc(pair, source, action, target, reward, probability, *route))
    extent = np.concatenate([centres, router.captions])
    margin = complex(half_width + (24 if n <= FEW else 4), RADIUS + 4)
    corner = complex(extent.real.min(), extent.imag.min()) - margin
    size = complex(extent.real.max(), extent.imag.max()) + margin - corner
    nodes = [
        Node(name, centres[s], range(*model.first[s : s + 2]), model.actions[s] == [None])
        for s, name in enumerate(model.states)
    ]
    return Drawing(nodes, arcs, (half_width, RADIUS), corner, size)
