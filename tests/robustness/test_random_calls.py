"""Guarantee 6: whatever Python code calls, it succeeds or gets one of our errors.

For a long run, set RANDOM_CALLS to the number of calls.
"""

import os

import pytest

from support.random_calls import run_sequences

CALLS = 200
SEQUENCES = int(os.environ.get("RANDOM_CALLS", 300 * CALLS)) // CALLS


def test_a_few_long_sequences(daxa_instance):
    outcomes = run_sequences(daxa_instance, range(-4, 0), 1000)
    for name in ("copy_buffer_to_image", "dispatch", "draw", "read_image", "submit"):
        assert outcomes[name, "done"] and outcomes[name, "refused"], name


@pytest.mark.once
def test_many_sequences(daxa_instance):
    outcomes = run_sequences(daxa_instance, range(SEQUENCES), CALLS)
    done = sum(count for (_, outcome), count in outcomes.items() if outcome == "done")
    print(f"{outcomes.total():,} calls, of which {done:,} succeeded")
    assert 0.3 < done / outcomes.total() < 0.9
