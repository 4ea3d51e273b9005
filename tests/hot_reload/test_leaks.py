"""Replaced, refused and dropped pipelines are freed."""

from daxa_hot_reload import PipelineManager
from support.leaks import leak_test


def edit_and_drop(device):
    manager = PipelineManager(device)
    block = "layout(push_constant) uniform P { %s; }; void main() { uint x = a + %s; }"
    manager.add_virtual_file("a.comp", block % ("uint a", 1))
    manager.add_compute_pipeline("a.comp")
    for edit, taken in ((("uint a", 2), True), (("uint b, a", 2), False), (("a", 2), False)):
        manager.add_virtual_file("a.comp", block % edit)
        assert [reload.error is None for reload in manager.reload_all()] == [taken]


MAKERS = {PipelineManager: edit_and_drop}
test_no_leak = leak_test(MAKERS)
