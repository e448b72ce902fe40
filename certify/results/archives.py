"""What checking an archive returns. It stands apart so that the page can show it too."""

from collections.abc import Mapping
from dataclasses import dataclass

from certify.results.rendering import Printed
from certify.results.types import Verdict


@dataclass(frozen=True)
class Remark:
    """A sentence that holds for some of an archive's cases."""

    name: str
    text: str
    cases: tuple[int, ...]


@dataclass(frozen=True, repr=False)
class ArchiveCheck(Printed):
    """The verdict on an archive, and if it is verified, the results derived from its certificates.

    Each row has every one of `columns`, with "" where one does not apply. An archive has only the
    columns that its specification calls for, in this order:

    | columns                                      | meaning                                       |
    |----------------------------------------------|-----------------------------------------------|
    | case                                         | 1, 2, 3, ...                                  |
    | task                                         | run, final, threshold, sweep or audit         |
    | status                                       | verified; or failed or timed-out, with no     |
    |                                              | proof and no outcome                          |
    | family, model, minimize                      | a family's name, or a file's                  |
    | states, actions, bits, successors, m, size,  | the family's parameters                       |
    | order, seed                                  |                                               |
    | criterion, gamma                             |                                               |
    | policy, solver, max_iterations, epsilon      | what is audited. That `solver` gave the       |
    |                                              | policy is recorded, and cannot be proved      |
    | n, pairs, bit_size                           | the model's size; the outcomes begin here     |
    | value                                        | the first state's optimal value or gain       |
    | iterations, bound_scherrer, bound_paper,     | a run's length and the bounds on it           |
    | bound_average, bound_policies                | the constants in bound_paper are ours         |
    | gap_run, gap_bw, gap_q, gap_q_lower,         | 1 - gamma_run, 1 - gamma_bw, and so on        |
    | gap_q_upper                                  |                                               |
    | breakpoints                                  | how many a sweep has                          |
    | optimal, within_epsilon, max_loss            | an audit: 1 or 0, 1 or 0, and the loss        |

    `Fraction` reads every number. One may be too large or too small for a float, as 1.2e400 is.
    """

    verdict: Verdict
    rule: str | None = None  # the rule that was broken, or the cause of "undecided"
    message: str | None = None
    title: str = ""
    columns: tuple[str, ...] = ()
    rows: tuple[Mapping[str, str], ...] = ()  # labels are raw, with no escaping for spreadsheets
    parameters: tuple[str, ...] = ()  # the columns of the grid that vary, apart from task and seed
    measures: tuple[str, ...] = ()  # the numeric outcomes that are worth a plot
    qualifications: tuple[Remark, ...] = ()  # of the verified cases' claims
    notices: tuple[Remark, ...] = ()  # from reading their models
