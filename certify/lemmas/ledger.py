"""The files of proofs/: the ledger, each claim's evidence, SMT-LIB files and counterexamples."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from certify.formats.models.table import table_text
from certify.lemmas.counterexamples import Counterexample, Slip
from certify.lemmas.evidence import Check, Obligation
from certify.lemmas.grading import Outcome
from certify.lemmas.presentation import outline, summary
from certify.lemmas.reference.mdp import to_model
from certify.lemmas.sampling import Sampling

MARK = "<!-- Written by `certify lemmas --write`. Change certify/lemmas/, not this file. -->"
PAGES = ("README.md", "claims.md")

_INTRODUCTION = """\
# The ledger

The claims of Mukherjee and Kalyanakrishnan, "Howard's Policy Iteration is Subexponential for
Deterministic Markov Decision Problems with Rewards of Fixed Bit-size and Arbitrary Discount
Factor" (arXiv 2505.00795), and how far each is established. Archived runs on large models are in
[experiments/](experiments/).

{summary} No refutation overturns the main theorem.

| grade | meaning |
|---|---|
| machine-checked | Coq accepted the very statement shown, with no axiom. |
| not rebuilt | A Coq statement, in a run that did not ask Coq. Only its tests were run. |
| argued | A written argument covers every size. z3, SymPy or computation checks its steps. |
| tested | It held on so many cases. |
| remark | An omission or loose wording, with a model of the edge case. It is no refutation. |
| refuted as printed | It fails on a computed counterexample, on which the mended form holds. |

No machine checks the words that join the steps of an argued claim, or the facts under "Assumes".
The paper gives rates: wherever a place says "with constants", the constants are ours. Several
claims may be parts of one theorem. Each claim links to its exact statement and its evidence, and
the last column counts the generated cases that it also passed.

| claim | place in the paper | grade | command | cases |
|---|---|---|---|---|
"""

_FILES = """
## Files

| path | content | to check it |
|---|---|---|
| [claims.md](claims.md) | statements, arguments and evidence | `certify lemmas NAME` |
| [coq/](coq/) | the theorems and their proofs | `make -C proofs/coq` |
| `smt/NAME.smt2` | a step of an argument, its conclusion negated | any solver must say `unsat` |
| `smt/NAME.sat.smt2` | the hypotheses alone | `sat` |
| `smt/NAME.false.smt2` | the hypotheses and a false conclusion, negated | `sat` |
| `counterexamples/NAME.csv` | a model | `certify solve` reads it |
| `counterexamples/NAME.jsonl` | the certificate of its run or its thresholds | `certify check` |

To write all of this again:

```sh
certify lemmas --write proofs --seed {seed} --examples {examples}
```
"""


def _row(outcome: Outcome) -> str:
    name = outcome.claim.name
    cells = [
        f"[{name}](claims.md#{name})",
        outcome.claim.place,
        outcome.standing,
        f"`certify lemmas {name}`",
        f"{outcome.tested:,}" if outcome.tested else "",
    ]
    return f"| {' | '.join(cells)} |\n"


def _escaped(text: str) -> str:
    return re.sub(r"([_*])", r"\\\1", text)


def _links(name: str, check: Check | None) -> str:
    if isinstance(check, Obligation):
        labels, paths = (
            ("proof", "hypotheses", "false variant"),
            [f"smt/{query.file}" for query in check.queries()],
        )
        return f" ({', '.join(f'[{a}]({b})' for a, b in zip(labels, paths, strict=True))})"
    if isinstance(check, Counterexample):
        return (
            f" ([model](counterexamples/{name}.csv), [certificate](counterexamples/{name}.jsonl))"
        )
    return ""


def _section(outcome: Outcome) -> Iterator[str]:
    claim = outcome.claim
    yield f"\n## {claim.name}\n\n{claim.place}: **{outcome.standing}**.\n\n"
    yield f"```coq\n{claim.text}\n```\n\n" if claim.theorems else f"> {_escaped(claim.text)}\n\n"
    for depth, text, check in outline(outcome):
        yield f"{'  ' * depth}- {_escaped(text)}{_links(claim.name, check)}\n"


def _certificate(slip: Slip) -> bytes:
    with TemporaryDirectory() as scratch:
        path = Path(scratch, "certificate.jsonl")
        slip.certified(path)
        return path.read_bytes()


def contents(outcomes: Sequence[Outcome], sampling: Sampling) -> dict[str, bytes]:
    """Every file by its relative path. No byte depends on which cases Hypothesis drew."""
    ledger = [
        _INTRODUCTION.format(summary=summary(outcomes)),
        *map(_row, outcomes),
        _FILES.format(seed=sampling.seed, examples=sampling.examples),
    ]
    evidence = [
        "# Claims and evidence\n\nA model has n states, m state-action pairs and bit-size b. In a "
        "claim about a polynomial alone, n or N is its degree.\nThe terms of a Coq statement are "
        "defined in [Statements.v](coq/Statements.v) and [Supporting.v](coq/Supporting.v).\n"
        '"Caught" names a deliberately '
        "false variant that the same check refuses. [The ledger](README.md) explains the grades.\n",
        *(text for outcome in outcomes for text in _section(outcome)),
    ]
    files = {
        page: f"{MARK}\n{''.join(parts)}".encode()
        for page, parts in zip(PAGES, (ledger, evidence), strict=True)
    }
    for outcome in outcomes:
        for check in outcome.claim.checks():
            if isinstance(check, Obligation):
                files |= {f"smt/{query.file}": query.text.encode() for query in check.queries()}
            elif isinstance(check, Counterexample):
                stem = f"counterexamples/{outcome.claim.name}"
                files[f"{stem}.csv"] = table_text(to_model(check.mdp)).encode()
                files[f"{stem}.jsonl"] = _certificate(check)
    return files
