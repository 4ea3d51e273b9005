"""Whatever Python code calls, it succeeds or gets one of our errors.

For a long run, set RANDOM_CALLS to the number of calls.
"""

import os

import pytest

from support.random_calls import run_sequences

CALLS = 600
SEQUENCES = int(os.environ.get("RANDOM_CALLS", 80 * CALLS)) // CALLS


def test_a_few_long_sequences(daxa_instance):
    outcomes = run_sequences(daxa_instance, range(-8, 0), 1000)
    for name in ("copy_buffer_to_image", "dispatch", "draw", "read_image", "submit", "execute"):
        assert outcomes[name, "done"] and outcomes[name, "refused"], name


@pytest.mark.once
@pytest.mark.daxa_features("ray_tracing_pipeline")
def test_many_sequences(daxa_instance, device):
    outcomes = run_sequences(daxa_instance, range(SEQUENCES), CALLS)
    done = sum(count for (_, outcome), count in outcomes.items() if outcome == "done")
    print(f"{outcomes.total():,} calls, of which {done:,} succeeded")
    for name in (
        *("set_vertex_buffer", "set_depth_bias", "query", "draw_indexed", "set_bindings"),
        *("add_task", "refit_tlas", "trace_rays", "create_raster_pipeline"),
    ):
        assert outcomes[name, "done"] and outcomes[name, "refused"], name
    assert outcomes["task", "run"] and outcomes["distance", "checked"]
    assert outcomes["submit", "compute"] and outcomes["submit", "transfer"]
    assert 0.3 < done / outcomes.total() < 0.9


@pytest.mark.once
@pytest.mark.daxa_features("ray_tracing_pipeline")
def test_debug_mode_finds_no_fault_in_them(daxa_instance, device):
    outcomes = run_sequences(daxa_instance, range(SEQUENCES // 10), CALLS, debug=True)
    for name in ("set_vertex_buffer", "query", "draw_indexed", "set_bindings", "execute"):
        assert outcomes[name, "done"] and outcomes[name, "refused"], name
