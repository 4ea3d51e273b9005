"""The table that ends a run of the matrix: passed and skipped per environment, with reasons.

Each environment leaves NAME.txt (the adapter that it got) and NAME.xml (pytest's JUnit file).
"""

import sys
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

_OUTCOMES = ("passed", "failed", "skipped")


def show(results: Path) -> None:
    rows = [("environment", *_OUTCOMES, "driver")]
    notes = []
    total: Counter[str] = Counter()
    for driver in sorted(results.glob("*.txt")):
        outcomes = _read(driver.with_suffix(".xml"))
        counts = Counter(outcome for outcome, _ in outcomes)
        total += counts
        got = driver.read_text(encoding="utf-8").strip()
        rows.append((driver.stem, *(str(counts[outcome]) for outcome in _OUTCOMES), got))
        for (outcome, reason), count in Counter(outcomes).most_common():
            if outcome != "passed":
                notes.append(f"{driver.stem}: {count} {outcome}: {reason}")
    if not total:
        return
    width = max(len(row[0]) for row in rows)
    print()
    for name, passed, failed, skipped, got in rows:
        print(f"{name:{width}} {passed:>7} {failed:>7} {skipped:>8}  {got}")
    print("", *notes, sep="\n")
    print("total: " + ", ".join(f"{total[outcome]} {outcome}" for outcome in _OUTCOMES))


def _read(junit: Path) -> list[tuple[str, str]]:
    """The outcome of each test, with the reason for a skip or the name of a failure."""
    try:
        cases = ElementTree.parse(junit).iter("testcase")
    except (OSError, ElementTree.ParseError):
        return [("failed", "pytest did not finish")]
    outcomes = []
    for case in cases:
        if case.find("failure") is not None or case.find("error") is not None:
            outcomes.append(("failed", f"{case.get('classname')}.{case.get('name')}"))
        elif (skip := case.find("skipped")) is not None:
            outcomes.append(("skipped", skip.get("message", "")))
        else:
            outcomes.append(("passed", ""))
    return outcomes


if __name__ == "__main__":
    show(Path(sys.argv[1]))
