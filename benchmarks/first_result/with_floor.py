"""Less than any library must do: import numpy, load the driver and list its adapters."""

import ctypes
import sys

import numpy as np

names = {"win32": "vulkan-1.dll", "darwin": "libvulkan.1.dylib"}
vulkan = ctypes.CDLL(names.get(sys.platform, "libvulkan.so.1"))
create_info = np.zeros(16, np.uint32)
create_info[0] = 1  # VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO
instance, count = ctypes.c_void_p(), ctypes.c_uint32()
vulkan.vkCreateInstance(create_info.tobytes(), None, ctypes.byref(instance))
print(vulkan.vkEnumeratePhysicalDevices(instance, ctypes.byref(count), None), flush=True)
