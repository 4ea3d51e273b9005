"""The functions of the busiest paths, with no argument types, which halves the cost of a call.

Their callers wrap each handle with `wide`, pass structs with `ctypes.byref`, and check results.
"""

from __future__ import annotations

from typing import Any

from ... import vk

wide: Any = vk.handle.from_param


class Quick:
    def __init__(self, functions: vk.Functions, device: int, has_labels: bool) -> None:
        find = functions.unchecked
        self.check = functions.check
        self.device = wide(device)

        self.create_buffer = find("vkCreateBuffer")
        self.bind_buffer_memory = find("vkBindBufferMemory")
        self.get_buffer_address = find("vkGetBufferDeviceAddress")
        self.destroy_buffer = find("vkDestroyBuffer")

        self.create_image = find("vkCreateImage")
        self.bind_image_memory = find("vkBindImageMemory")
        self.create_image_view = find("vkCreateImageView")

        self.reset_pool = find("vkResetCommandPool")
        self.begin = find("vkBeginCommandBuffer")
        self.end = find("vkEndCommandBuffer")
        self.submit = find("vkQueueSubmit2")
        self.wait = find("vkWaitSemaphores")
        self.get_counter = find("vkGetSemaphoreCounterValue")

        self.bind_pipeline = find("vkCmdBindPipeline")
        self.push = find("vkCmdPushConstants")
        self.dispatch = find("vkCmdDispatch")
        self.draw = find("vkCmdDraw")
        self.draw_indexed = find("vkCmdDrawIndexed")
        self.update_buffer = find("vkCmdUpdateBuffer")
        self.copy_buffer = find("vkCmdCopyBuffer")
        self.copy_buffer_to_image = find("vkCmdCopyBufferToImage")
        self.barrier = find("vkCmdPipelineBarrier2")
        self.begin_label: Any = has_labels and find("vkCmdBeginDebugUtilsLabelEXT")
        self.end_label: Any = has_labels and find("vkCmdEndDebugUtilsLabelEXT")
