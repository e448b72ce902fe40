"""Hold Coq's checker against the Python checker and brute force. It needs Coq and the test extras.

    python fuzz/coq_certificates.py [--models 40] [--altered-models 2]

It takes every frozen certificate that Coq covers, with every single alteration of it, and fresh
certificates of small random models, the first few of them with their alterations too. It is a
fault if Coq accepts a claim that is false, or does not accept what the Python checker verifies.
"""

import argparse
import json
import sys
from collections import Counter, defaultdict
from itertools import chain
from pathlib import Path

TESTS = Path(__file__).parent.parent / "tests"
sys.path[:0] = [str(TESTS), str(TESTS / "checker")]

import coq_batch  # noqa: E402
from support import outcome  # noqa: E402
from test_alterations import alterations  # noqa: E402

from certify.coq.kinds import NotCoveredError  # noqa: E402
from certify.coq.reading import MalformedError  # noqa: E402

BATCH = 150


def frozen():
    for path in sorted(TESTS.glob("frozen/v*/*.jsonl")):
        records = [json.loads(line) for line in path.read_text().splitlines()]
        try:
            coq_batch.question_of(records)
        except NotCoveredError:
            continue
        yield records


def certificates(models, altered_models):
    for records in chain(frozen(), *map(coq_batch.fresh, range(altered_models))):
        yield records
        yield from (changed for changed in alterations(records) if isinstance(changed, list))
    yield from chain(*map(coq_batch.fresh, range(altered_models, models)))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--models", type=int, default=40)
    parser.add_argument("--altered-models", type=int, default=2)
    options = parser.parse_args()
    tally = Counter()
    questions, askers = {}, defaultdict(list)  # many alterations put the same question
    for text in dict.fromkeys(
        map(json.dumps, certificates(options.models, options.altered_models))
    ):
        records = json.loads(text)
        try:
            question = coq_batch.question_of(records)
        except NotCoveredError:
            tally["not covered"] += 1
        except MalformedError as error:
            if outcome(records).verdict == "verified":
                sys.exit(f"Verified, but refused in reading ({error}): {text}")
            tally["refused in reading"] += 1
        else:
            source = question.source()
            questions[source] = question
            askers[source].append(text)

    sources = list(questions)
    for start in range(0, len(sources), BATCH):
        batch = sources[start : start + BATCH]
        found = coq_batch.answers([questions[source] for source in batch])
        for source, answer in zip(batch, found, strict=True):
            for text in askers[source]:
                tally[compare(text, answer)] += 1
        print(f"{start + len(batch):,} of {len(sources):,} questions: {dict(tally)}", flush=True)


def compare(text, answer):
    records = json.loads(text)
    verified = outcome(records).verdict == "verified"
    if not coq_batch.is_accepted(answer):
        if verified:
            sys.exit(f"Verified, but Coq answers {answer}: {text}")
        return "refused by Coq"
    try:
        coq_batch.confirm(records, answer)
    except AssertionError:
        print(f"Accepted by Coq, but false: {text}", file=sys.stderr)
        raise
    return "accepted by both" if verified else "true, but faulty in what Coq does not judge"


if __name__ == "__main__":
    main()
