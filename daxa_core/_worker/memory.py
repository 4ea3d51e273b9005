"""How much memory this process holds."""

from __future__ import annotations

import contextlib
import os
import sys
from pathlib import Path

if sys.platform == "win32":
    import ctypes

    class _Counters(ctypes.Structure):
        """PROCESS_MEMORY_COUNTERS."""

        _fields_ = [
            ("size", ctypes.c_uint32),
            ("page_faults", ctypes.c_uint32),
            ("working_set_and_pools", ctypes.c_size_t * 6),
            ("committed", ctypes.c_size_t),
            ("peak_committed", ctypes.c_size_t),
        ]

    def memory_in_use() -> int:
        counters, this_process = _Counters(ctypes.sizeof(_Counters)), ctypes.c_void_p(-1)
        ask = ctypes.windll.kernel32.K32GetProcessMemoryInfo
        ask(this_process, ctypes.byref(counters), counters.size)
        return int(counters.committed)

else:
    import resource

    def memory_in_use() -> int:
        if sys.platform == "linux":
            # Linux starts a child's peak at its parent's size, so the peak cannot serve.
            with contextlib.suppress(OSError):
                pages = Path("/proc/self/statm").read_bytes().split()[1]
                return int(pages) * os.sysconf("SC_PAGE_SIZE")
            return 0
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        return peak if sys.platform == "darwin" else peak << 10
