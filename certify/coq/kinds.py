"""Which certificates Coq's checker covers, and the question that each of them puts."""

from collections.abc import Iterable

from certify.coq import compact, enclosed, exact, reading
from certify.coq.problems import read_problem
from certify.coq.questions import Question
from certify.coq.reading import Record, fields, require

KEYS = ("format", "version", "kind", "model", "criterion", "gamma")
KINDS = {
    "final": (exact.ask_final, ("threshold",)),
    "run": (exact.ask_run, ("threshold",)),
    "audit": (exact.ask_audit, ("threshold", "policy", "epsilon", "values", "trace")),
    "enclosure": (enclosed.ask_final, ("denominator",)),
    "enclosure-audit": (enclosed.ask_audit, ("denominator", "policy", "epsilon", "values")),
}
CRITERIA = {"average": "average reward", "blackwell": "Blackwell's criterion"}


class NotCoveredError(Exception):
    """Coq's checker has no rule for this certificate. The text names what it is."""


def _is_compact_run(header: Record) -> bool:
    return header["kind"] == "run" and header.get("variants") == ["compact"]


def _require_covered(header: Record) -> None:
    """A name from the file is repeated only if it is one that we know."""
    kind, criterion = header.get("kind"), header.get("criterion")
    require(isinstance(kind, str), "the header names no kind")
    if str(kind).startswith("target-"):
        raise NotCoveredError("a claim about reaching a target")
    if kind not in KINDS:
        known = kind in ("threshold", "sweep")
        raise NotCoveredError(f"a {kind} certificate" if known else "a certificate of this kind")
    require(isinstance(criterion, str), "the header names no criterion")
    if criterion != "discounted":
        raise NotCoveredError(f"a claim under {CRITERIA.get(str(criterion), 'this criterion')}")
    if header.get("gamma") == "1":
        raise NotCoveredError("a claim at discount 1")
    if header.get("variants") == ["mixed"]:
        raise NotCoveredError("an audit of a policy that mixes actions")
    if reading.items(header.get("variants", []), "variants") and not _is_compact_run(header):
        raise NotCoveredError("a certificate with a variant of its kind")


def question_of(records: Iterable[Record]) -> Question:
    rest = iter(records)
    header = next(rest, {})
    require(header.get("format") == "hpi-certificate", "this is not a certificate")
    version = header.get("version")
    if type(version) is not int or version not in (1, 2):
        raise reading.MalformedError("the version is not 1 or 2")
    _require_covered(header)
    ask, own_keys = KINDS[str(header["kind"])]
    if _is_compact_run(header):
        ask, own_keys = compact.ask_run, (*own_keys, "start")
    fields(header, "the header", *KEYS, *own_keys, *(("variants",) if version == 2 else ()))
    gamma = reading.rational(header["gamma"], "gamma")
    question = Question(read_problem(header["model"], version, gamma))

    lines = list(rest)
    require(len(lines) >= 2, "the certificate ends too soon")
    conclusion = fields(lines.pop(), "the last line", "conclusion")["conclusion"]
    for i, line in enumerate(lines):
        require(reading.index(line.get("step"), "step", len(lines)) == i, "a step is out of place")
    ask(question, header, lines, conclusion)
    if "policy" in header:
        question.left_aside.append("which states lose, and which actions tie or are better")
    question.left_aside.append("where the model came from")
    return question
