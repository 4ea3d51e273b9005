"""Making one call, whose arguments are now and then spoiled."""

import collections
import random

import numpy as np

import daxa_core as daxa

JUNK = [
    *(None, True, -1, 0, 1, 3, 2**32 - 1, 2**32, 2**63, 2**64, 10**30, -(2**70), 1.5, 1e300),
    *(float("nan"), float("inf"), 2j, "", "x", "\0", "\udc80", b"", b"abc", (), [], {}, {1: 2}),
    *((0,), (1, 2), (-1, 1, 1), (1, 2, 3, 4, 5), [None], [[1], [2, 3]], range(0), slice(9, 1)),
    *(np.int64(2), np.float32(2), np.zeros(0), np.zeros((2, 2)), np.array(None), np.array("a")),
    *(object(), object, len, daxa.Format.D32_SFLOAT, daxa.ImageUsage(0), daxa.Memory.HOST),
    *(daxa.BufferId(0), daxa.ImageId(5), daxa.Attachment(None), daxa.Blend(None)),
]


def picked(span, total):
    if span is None or isinstance(span, slice | range):
        return list(range(total))[slice(None) if span is None else slice(span.start, span.stop)]
    first, count = span if np.ndim(span) else (span, 1)
    return list(range(total))[int(first) : int(first + count)]


def part(array, offset, size):
    offset = int(offset)
    size = len(array) - offset if size is None else int(size)
    assert 0 <= offset <= offset + size <= len(array), "a range out of bounds was accepted"
    return array[offset : offset + size]


class Refused(Exception):
    """A call raised one of Daxa's errors, which ends the step."""


class Caller:
    """The base of each set of steps. A step is a method whose name starts with `do_`.

    Attributes:
        contents: What each live buffer and image should hold.
        pool: By kind, the objects that have been made, dead or alive, after another device's.
        effects: For each recorder, list and graph, the functions that do its work to `contents`.
        outcomes: How often each function was "done" and "refused".
        spoiling: The share of calls that get a spoiled argument.
        spoiled: Whether the last call got another argument than the step meant.
    """

    def __init__(self, device, seed, foreign, spoiling):
        self.spoiling = spoiling
        self.random = random.Random(seed)
        self.device = device
        self.contents = {}
        self.pool = collections.defaultdict(list, {k: list(v) for k, v in foreign.items()})
        self.effects = {}
        self.outcomes = collections.Counter()
        self.spoiled = False
        self._made_once = {}

    def call(self, function, *arguments, **options):
        """Spoil an argument now and then. Returns the result and what was really passed."""
        given = dict(enumerate(arguments)) | options
        self.spoiled = bool(given) and self.random.random() < self.spoiling
        if self.spoiled:
            others = [each for kind in self.pool.values() for each in kind[-2:]]
            source = JUNK if self.random.random() < 0.7 else others
            given[self.random.choice(list(given))] = self.random.choice(source)
        name = function.__name__
        try:
            result = function(
                *map(given.get, range(len(arguments))), **{k: given[k] for k in options}
            )
        except (daxa.ValidationError, daxa.ShaderFaultError):
            raise
        except daxa.DaxaError:
            self.outcomes[name, "refused"] += 1
            raise Refused from None
        except Exception as error:
            raise AssertionError(f"{name} with {given}") from error
        self.outcomes[name, "done"] += 1
        return result, given

    def any(self, kind):
        """Mostly a recent one; else any, which may be dead, finished or another device's."""
        known = self.pool[kind] or [None]
        return self.random.choice(known[-2:] if self.random.random() < 0.85 else known)

    def number(self, most, step=1):
        return self.random.randint(0, most // step) * step

    def keep(self, kind, function, *arguments, **options):
        made, given = self.call(function, *arguments, **options)
        self.pool[kind].append(made)
        return made, given

    def once(self, key, create):
        """Something that the steps need and do not test, such as a pipeline."""
        if key not in self._made_once:
            self._made_once[key] = self.call(create)[0]
        return self._made_once[key]

    def words(self, buffer, offset=0, count=4):
        return part(self.contents[buffer], offset, 4 * count).view(np.uint32)
