"""What is said about an archive of experiments."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from certify.notation import many, some
from certify.results.archives import ArchiveCheck, Remark
from certify.results.blocks import Block, Sentence, summary
from certify.results.wording import common
from certify.results.wording.checks import refusal

Row = Mapping[str, str]
MOST_OF_A_KIND = 5  # sentences that differ only in their figures
MOST_NOTICES = 20


@summary.register
def _archive(checked: ArchiveCheck) -> Iterator[Block]:
    if checked.verdict != "verified":
        yield refusal(checked)
        return
    proved = [row for row in checked.rows if row["status"] == "verified"]
    counts = Counter(row["task"] for row in proved)
    tasks = ", ".join(f"{task} {count:,}" for task, count in counts.items())
    cases = many(len(checked.rows), "case")
    yield Sentence(f"Verified: {len(proved):,} of {cases} ({tasks}).", "verdict")
    for status in ("failed", "timed-out"):
        if numbers := [row["case"] for row in checked.rows if row["status"] == status]:
            what = f"Recorded as {status.replace('-', ' ')}, with no proof"
            yield Sentence(f"{what}: {many(len(numbers), 'case')} ({some(numbers)}).")
    if settings := dict.fromkeys(filter(None, map(_setting, proved))):
        yield Sentence(f"Where a case has a discount or criterion, it is one of: {some(settings)}.")
    yield from _audits([row for row in proved if row["task"] == "audit"])
    yield from reservations(checked)
    if any(row.get("bound_paper") for row in proved):
        yield Sentence(common.OUR_CONSTANTS, "note")
    if checked.title:
        yield Sentence(("Title: ", checked.title))


def _setting(row: Row) -> str:
    return f"γ = {row['gamma']}" if row.get("gamma") else row.get("criterion", "")


def _failing(audits: Sequence[Row], column: str) -> str:
    """How many fail that test. An empty cell is an audit that enclosures leave open."""
    failing = sum(row[column] == "0" for row in audits)
    if unsettled := [row["case"] for row in audits if not row[column]]:
        return f"{failing:,} proved, and {len(unsettled):,} left open (case {some(unsettled)})"
    return f"{failing:,}"


def _audits(audits: Sequence[Row]) -> Iterator[Block]:
    if audits:
        wrong, far = _failing(audits, "optimal"), _failing(audits, "within_epsilon")
        yield Sentence(
            f"Audited policies that are not optimal: {wrong}. Beyond their epsilon: {far}."
        )
    if of_values := [row for row in audits if row.get("values")]:
        wrong = _failing(of_values, "values_right")
        yield Sentence(f"Audited lists of values that are beyond their tolerance: {wrong}.")
    if any(row.get("solver") for row in audits):
        yield Sentence(
            "That the named solvers gave these policies is recorded, and cannot be proved."
        )


def _cases(numbers: Sequence[int]) -> str:
    return f"{'Case' if len(numbers) == 1 else 'Cases'} {some(map(str, numbers))}"


def reservations(checked: ArchiveCheck) -> Iterator[Sentence]:
    """What qualifies the cases' claims, and then what reading their models said."""
    for text in _remarks(checked.qualifications, MOST_OF_A_KIND):
        yield Sentence(text, "qualification")
    for text in _remarks(checked.notices, MOST_NOTICES):
        yield Sentence(text, "note")


def _remarks(found: Sequence[Remark], most: int) -> Iterator[str]:
    """Each with its cases. Where they are many, some of every kind are still shown."""
    kinds: dict[str, list[Remark]] = {}
    for remark in found:
        kinds.setdefault(remark.name, []).append(remark)
    for alike in kinds.values():
        for remark in alike[:most]:
            yield f"{_cases(remark.cases)}: {remark.text}"
        if others := sorted({case for remark in alike[most:] for case in remark.cases}):
            yield f"{_cases(others)}: more of that kind. `certify check --json` has them all."
