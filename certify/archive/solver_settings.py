"""The solvers that a specification may name, and the settings that it may give each."""

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Solver:
    tolerance: Fraction  # the loss that it allows itself by default; 0 if it claims an optimum
    takes_cap: bool = False


# Archives rely on these tolerances, so they stay even if a package changes its default.
SOLVERS = {
    "pymdptoolbox-vi": Solver(Fraction(1, 100)),
    "pymdptoolbox-pi": Solver(Fraction(0)),
    "quantecon-vi": Solver(Fraction(1, 1000), takes_cap=True),
    "quantecon-mpi": Solver(Fraction(1, 1000), takes_cap=True),
    "quantecon-pi": Solver(Fraction(0), takes_cap=True),
    "mdpsolver-vi": Solver(Fraction(1, 1000)),
    "mdpsolver-mpi": Solver(Fraction(1, 1000)),
    "mdpsolver-pi": Solver(Fraction(1, 1000)),
}
