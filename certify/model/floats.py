"""The model in floats, for proposing answers. Nothing is ever concluded from these."""

from itertools import chain

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from certify.model.mdp import Mdp
from certify.model.ragged import gather, starts_of


def row_matrix(mdp: Mdp) -> csr_array:
    """A line for each distinct row. Index it, or a product with it, by `mdp.rows.row_of`."""
    rows = mdp.rows
    lists = ([weight / own.total for weight in own.weights] for own in rows.weights)
    chances = np.fromiter(chain.from_iterable(lists), np.float64)
    starts = starts_of(np.array([len(own.weights) for own in rows.weights], np.int64))
    places, _ = gather(starts, np.asarray(rows.weights_of))
    cells = chances[places], np.array(rows.targets), np.array(rows.starts)
    return csr_array(cells, shape=(len(rows), mdp.n))


def reward_vector(mdp: Mdp) -> NDArray[np.float64]:
    """By pair, in the user's units. A reward past the range of floats is an OverflowError."""
    rewards, places = mdp.distinct_rewards
    return np.array(list(map(float, rewards)), np.float64)[places]
