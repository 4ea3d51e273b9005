"""How users ask what a device has, and the errors for what it lacks."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from ... import _checks as checks
from ... import _hints, vk
from ..._errors import FeatureError
from ..._hooks import Feature
from ...spirv import Capability
from .feature_names import FeatureNames
from .feature_table import ALWAYS_ALLOWED, WITHOUT_CAPABILITY, snake_case


class Features(FeatureNames):
    """The optional features that a device has: `features.shader_int64`, or `"..." in features`."""

    def __init__(
        self,
        enabled: Iterable[str],
        known: Iterable[Feature],
        adapter: str,
        advice: Mapping[str, str],
    ) -> None:
        self._advice = advice
        self._enabled = frozenset(enabled)
        self._known = {feature.name: feature for feature in known}
        self._adapter = adapter

    def __contains__(self, name: object) -> bool:
        return name in self._enabled

    def __iter__(self) -> Iterator[str]:
        return iter(sorted(self._enabled))

    # Hidden from type checkers, so that they flag a misspelled feature.
    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> bool:
            if name.startswith("_"):
                raise AttributeError(name)
            if name not in self._known:
                raise AttributeError(
                    f"there is no feature '{name}'.{checks.suggestion(name, self._known)}"
                )
            return name in self._enabled

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._known]

    def __repr__(self) -> str:
        return f"Features({', '.join(self)})"

    def missing(self) -> list[str]:
        """The features that the core or a plugin knows, and this device lacks."""
        return sorted(self._known.keys() - self._enabled)

    def require(self, name: str, purpose: str) -> None:
        """Raise a `FeatureError` that says `purpose` needs this feature, unless it is there."""
        if checks.text(name) in self._enabled:
            return
        if name not in self._known and (advice := _hints.for_feature(name)):
            raise FeatureError(f"{purpose} needs the feature {name}. {advice}")
        feature = self._known.get(name, Feature(name))
        native = [*feature.extensions, *(m for each in feature.members.values() for m in each)]
        spelled = f"{name} ({', '.join(native)})" if native else name
        remedy = self._advice.get(name) or (
            "Check device.features first, or choose another device with DAXA_DEVICE or DAXA_DRIVER."
        )
        raise FeatureError(
            f"{purpose} needs the feature {spelled}, which {self._adapter} lacks. {remedy}"
        )

    def _require_capabilities(
        self, shader: str, capabilities: frozenset[int], extensions: frozenset[str]
    ) -> None:
        lacking: dict[str, str] = {}
        for capability in sorted(capabilities - ALWAYS_ALLOWED):
            givers = [f.name for f in self._known.values() if capability in f.capabilities]
            if not givers:
                raise _unknown_capability(shader, capability, extensions)
            if self._enabled.isdisjoint(givers):
                lacking[givers[0]] = _capability_name(capability)
        if lacking:
            *others, last = lacking
            besides = f" besides {', '.join(others)}," if others else ""
            self.require(last, f"{shader}, which has the capability {lacking[last]},{besides}")
        for name in sorted(extensions & WITHOUT_CAPABILITY.keys()):
            self.require(WITHOUT_CAPABILITY[name], f"{shader}, which has the extension {name},")


def _capability_name(capability: int) -> str:
    names = (name for name, number in vars(Capability).items() if number == capability)
    return next(names, f"number {capability}")


def _unknown_capability(shader: str, capability: int, extensions: frozenset[str]) -> FeatureError:
    name = _capability_name(capability)
    declared = f"{shader} has the SPIR-V capability {name}"
    if advice := _hints.for_feature(name):
        return FeatureError(f"{declared}. {advice}")
    remedy = "Do without it, or turn it on with a Feature in a plugin's daxa_features hook."
    if name.startswith("number") and extensions:
        declared += f" (its extensions are {', '.join(sorted(extensions))})"
    return FeatureError(f"{declared}, which Daxa does not support on any device. {remedy}")


class Limits:
    """A device's limits, under Vulkan's names in snake case: `limits.max_push_constants_size`.

    `max_buffers`, `max_images` and `max_samplers` are the most that a table can be asked to hold.
    """

    def __init__(self, structs: Iterable[vk.Struct], own: Mapping[str, int]) -> None:
        self._structs = tuple(structs)
        vars(self).update(own)

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("_"):
            wanted = name.replace("_", "")
            for struct in self._structs:
                for member, *_ in struct._fields_:
                    if member.lower() == wanted:
                        value = getattr(struct, member)
                        vars(self)[name] = value if isinstance(value, int | float) else tuple(value)
                        return vars(self)[name]
            raise AttributeError(f"there is no limit '{name}'.{checks.suggestion(name, dir(self))}")
        raise AttributeError(name)

    def __dir__(self) -> list[str]:
        members = {snake_case(field[0]) for struct in self._structs for field in struct._fields_}
        return sorted(members.union(vars(self)) - {"s_type", "p_next", "_structs"})

    def __repr__(self) -> str:
        return f"Limits({', '.join(f'{name}={getattr(self, name)}' for name in dir(self))})"
