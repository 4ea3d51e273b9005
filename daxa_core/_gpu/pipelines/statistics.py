"""What a driver reports of the machine code that it made for a pipeline."""

from __future__ import annotations

from typing import NamedTuple

from ... import vk
from ..._shaders.stage import ShaderStage
from ..driver.logical import LogicalDevice

# The member of a statistic's value, in the order of `VkPipelineExecutableStatisticFormatKHR`.
_MEMBERS = ("b32", "i64", "u64", "f64")


class ShaderStatistics(NamedTuple):
    """One piece of machine code of a pipeline. A driver may merge several stages into one.

    `registers`, `instructions` and `spills` are None where the driver has no such value, or gives
    it a name that Daxa does not know.

    Attributes:
        name: The driver's name for it.
        stages: The stages that it runs.
        subgroup_size: The size of its subgroups.
        values: All that the driver reports, under the driver's names.
    """

    name: str
    stages: tuple[ShaderStage, ...]
    subgroup_size: int
    values: dict[str, int | float | bool]

    @property
    def registers(self) -> int | None:
        """The registers that each invocation takes."""
        return self._sum("VGPRs", "numUsedVgprs", "Register Count")

    @property
    def instructions(self) -> int | None:
        """The length of the code."""
        return self._sum("Instructions", "Instruction Count")

    @property
    def spills(self) -> int | None:
        """How many values found no register, and are kept in memory."""
        return self._sum("Spilled VGPRs", "Spilled SGPRs", "Spill Count")

    def _sum(self, *names: str) -> int | None:
        found = [int(self.values[name]) for name in names if name in self.values]
        return sum(found) if found else None

    def __str__(self) -> str:
        counts = {name: getattr(self, name) for name in ("registers", "instructions", "spills")}
        known = {name: count for name, count in counts.items() if count is not None}
        listed = ", ".join(f"{value} {name}" for name, value in (known or self.values).items())
        return f"{self.name}: {listed}"


def read_statistics(logical: LogicalDevice, pipeline: int) -> list[ShaderStatistics]:
    """Of a `VkPipeline` that was created to capture them."""
    executables = vk.enumerate_all(
        logical.vk.vkGetPipelineExecutablePropertiesKHR,
        vk.PipelineExecutablePropertiesKHR,
        *(logical.handle, vk.PipelineInfoKHR(pipeline)),
    )
    return [
        ShaderStatistics(
            each.name.decode(errors="replace"),
            tuple(stage for stage in ShaderStage if stage.native & each.stages),
            each.subgroupSize,
            _values(logical, vk.PipelineExecutableInfoKHR(pipeline, index)),
        )
        for index, each in enumerate(executables)
    ]


def _values(
    logical: LogicalDevice, executable: vk.PipelineExecutableInfoKHR
) -> dict[str, int | float | bool]:
    listing, values = logical.vk.vkGetPipelineExecutableStatisticsKHR, {}
    kind = vk.PipelineExecutableStatisticKHR
    for each in vk.enumerate_all(listing, kind, logical.handle, executable):
        value = getattr(each.value, _MEMBERS[each.format])
        values[each.name.decode(errors="replace")] = value if each.format else bool(value)
    return values
