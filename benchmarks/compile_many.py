"""Compile 32 variants of a shader on some cores, in a new process. Prints the seconds.

compile_many.py SHADER CORES [running]

With `running`, the workers have started and loaded their compiler before the clock starts.
"""

import os
import sys
import time

import daxa_core as daxa

path, cores, *running = sys.argv[1:]
allowed = sorted(os.sched_getaffinity(0))
if len(allowed) < int(cores):
    sys.exit(f"This takes {cores} cores, and the process has {len(allowed)}.")
os.sched_setaffinity(0, allowed[: int(cores)])
shaders = [daxa.Shader(path, defines={"STEPS": steps}) for steps in range(1, 33)]
if running:
    daxa.compile_shaders(shaders[:4], cache=False)
start = time.perf_counter()
compiled = daxa.compile_shaders(shaders, cache=False)
seconds = time.perf_counter() - start
if len({each.spirv for each in compiled}) != len(shaders):
    sys.exit("The variants do not all differ.")
print(seconds)
