"""Time and memory of `solve` as models grow: python benchmarks/scaling.py"""

import tempfile
from pathlib import Path

from measuring import GAMMA, in_fresh_process, model_file, random_file, row

EVERY_STEP = ("every step", {"gamma": GAMMA})
FINAL = ("final", {"gamma": GAMMA, "final": True})
AVERAGE = ("final, average", {"criterion": "average", "final": True})


def main(folder: Path) -> None:
    families = {
        "random": lambda n: random_file(folder, n),
        "ladder": lambda n: model_file(folder, "ladder", states=n),
        "ring": lambda n: model_file(folder, "ring", m=n // 3),
    }
    plan = [
        ("random", EVERY_STEP, (1000, 10_000)),
        ("random", FINAL, (1000, 10_000, 100_000)),
        ("random", AVERAGE, (1000, 10_000, 100_000)),
        ("ladder", EVERY_STEP, (100, 300)),
        ("ladder", FINAL, (1000, 10_000, 100_000)),
        ("ladder", AVERAGE, (1000, 10_000, 100_000)),
        ("ring", EVERY_STEP, (300, 3000)),
        ("ring", FINAL, (3000, 30_000, 300_000)),
    ]
    row("model", "states", "claim", "seconds", "peak MB", "certificate MB")
    row(*["---"] * 6)
    for family, (claim, options), sizes in plan:
        for n in sizes:
            output = folder / "certificate.jsonl"
            seconds, peak, verdict = in_fresh_process(
                "solve", families[family](n), output=output, **options
            )
            size = f"{output.stat().st_size / 1e6:.1f}" if verdict == "verified" else verdict
            output.unlink(missing_ok=True)
            row(family, f"{n:,}", claim, seconds, peak, size)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
