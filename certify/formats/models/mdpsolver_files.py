"""mdpsolver's two files: transitions.csv, and the rewards.csv that goes with it."""

import os
import re
from dataclasses import replace

from certify.formats.cells import role_of, split_line
from certify.formats.models.options import Options
from certify.formats.text import Text, read_text
from certify.model.mdp import Mdp
from certify.parsing.numbers import quoted


def has_rewards_file(text: Text, options: Options) -> bool:
    """Whether this table has its rewards in a second file, as mdpsolver wants them."""
    opening = re.match(r"(.{1,1000})\n(?:[0-9.e+ ]+,){3}[^,\n]+$", text.content, re.MULTILINE)
    names = split_line(opening[1], ",") if opening else []
    if len(names) != 4 or {"reward", "cost"} & set(map(role_of, names)):
        return False
    if options.rewards:
        return options.rewards[0] not in names and os.path.isfile(
            options.locate(options.rewards[0])
        )
    return os.path.basename(text.path) == "transitions.csv" and os.path.isfile(_beside(text))


def read(text: Text, options: Options) -> Mdp:
    """The file of transitions, with the rewards that `--rewards` names, or else rewards.csv."""
    from certify.formats.models.array_entries import Access  # NumPy is slow to load
    from certify.formats.models.array_pairs import mdp_of_pairs
    from certify.formats.models.elementwise import pairs_of_files

    path = options.locate(options.rewards[0]) if options.rewards else _beside(text)
    if len(options.rewards) > 1 or not os.path.isfile(path):
        cause = "mdpsolver's transitions need one file of rewards"
        raise text.error(None, cause, "Name it with --rewards, or put rewards.csv beside this file")
    pairs = pairs_of_files(text, read_text(path, options.encoding))
    mdp = mdp_of_pairs(pairs, Access(text.path), options)
    notice = f"Rewards come from {quoted(os.path.basename(path))}."
    return replace(mdp, notices=(notice, *mdp.notices), files=(path,))


def _beside(text: Text) -> str:
    return os.path.join(os.path.dirname(text.path), "rewards.csv")
