"""Calling the public API in random order, with right and wrong arguments, beside a numpy model.

Each call must succeed or raise a `DaxaError`. Where it succeeds, the model does the same in numpy,
which raises if the arguments were wrong after all; and every read must equal the model.
"""

import collections
import random

import numpy as np

import daxa_core as daxa
from support.shaders import ADD, ADD_MEMBERS, glsl, struct

JUNK = [
    *(None, True, -1, 0, 1, 3, 2**32 - 1, 2**32, 2**63, 2**64, 10**30, -(2**70), 1.5, 1e300),
    *(float("nan"), float("inf"), 2j, "", "x", "\0", "\udc80", b"", b"abc", (), [], {}, {1: 2}),
    *((0,), (1, 2), (-1, 1, 1), (1, 2, 3, 4, 5), [None], [[1], [2, 3]], range(0), slice(9, 1)),
    *(np.int64(2), np.float32(2), np.zeros(0), np.zeros((2, 2)), np.array(None), np.array("a")),
    *(object(), object, len, daxa.Format.D32_SFLOAT, daxa.ImageUsage(0), daxa.Memory.HOST),
    *(daxa.BufferId(0), daxa.ImageId(5), daxa.Attachment(None), daxa.Blend(None)),
]
FORMATS = {"R8G8B8A8_UINT": ("u1", 4), "R32_UINT": ("u4", 1), "R16G16_UINT": ("u2", 2)}
EMPTY = glsl("void main() { gl_Position = vec4(0); }")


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


class Sequence:
    """One device, with its recorders, lists and the contents that it should have."""

    def __init__(self, instance, seed, foreign):
        self.random = random.Random(seed)
        self.device = instance.create_device(max_buffers=12, max_images=12, max_samplers=3)
        self.contents = {}
        self.pool = collections.defaultdict(list, {k: list(v) for k, v in foreign.items()})
        self.effects = {}
        self.outcomes = collections.Counter()
        self.steps = [getattr(self, name) for name in dir(self) if name.startswith("do_")]

    def run(self, calls):
        with self.device:
            while self.outcomes.total() < calls:
                if self.random.random() < 0.2 / calls:
                    self.device.close()
                try:
                    self.random.choice(self.steps)()
                except _Refused:
                    continue
            for id, expected in self.contents.items() if self.device.native.is_open else ():
                if isinstance(id, daxa.BufferId):
                    assert np.array_equal(self.device.read_buffer(id), expected)
        return self.outcomes

    def call(self, function, *arguments, **options):
        """Spoil an argument now and then. Returns the result and what was really passed."""
        given = dict(enumerate(arguments)) | options
        if given and self.random.random() < 0.3:
            others = [each for kind in self.pool.values() for each in kind[-2:]]
            source = JUNK if self.random.random() < 0.7 else others
            given[self.random.choice(list(given))] = self.random.choice(source)
        name = function.__name__
        try:
            result = function(
                *map(given.get, range(len(arguments))), **{k: given[k] for k in options}
            )
        except daxa.ValidationError:
            raise
        except daxa.DaxaError:
            self.outcomes[name, "refused"] += 1
            raise _Refused from None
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

    def recorder(self):
        if not self.pool["cmd"] or self.random.random() < 0.1:
            begin = self.random.choice([self.device.record, self.device.create_command_recorder])
            self.effects[self.keep("cmd", begin, name="commands")[0]] = []
        return self.any("cmd")

    def later(self, cmd, effect):
        self.effects[cmd].append(effect)
        cmd.barrier()

    def do_create_buffer(self):
        data = self.random.choice([None, self.random.randbytes(self.number(16))])
        memory = self.random.choice(list(daxa.Memory))
        size = self.random.choice([64, 64, 16, 61])
        id, given = self.call(self.device.create_buffer, size, data=data, memory=memory, name="b")
        size = self.device.info_buffer(id).size
        if size > 1 << 20:
            return self.device.destroy_buffer(id)
        self.pool["buffer"].append(id)
        self.contents[id] = np.zeros(size, np.uint8)
        self._store(id, given["data"], 0)

    def _store(self, id, data, offset):
        if data is not None:
            raw = np.frombuffer(data if isinstance(data, bytes) else np.array(data).tobytes(), "u1")
            part(self.contents[id], offset, raw.size)[:] = raw

    def do_create_image(self):
        format = self.random.choice(list(FORMATS))
        usage = self.random.choice([None, None, None, daxa.ImageUsage(self.number(63))])
        options = {"mip_levels": 1, "array_layers": self.random.randint(1, 2), "samples": 1}
        create = self.device.create_image
        id, _ = self.keep("image", create, format=format, size=(4, 2), usage=usage, **options)
        info = self.device.info_image(id)
        modelled = info.format.name in FORMATS and daxa.ImageUsage.TRANSFER_DST in info.usage
        if modelled and (info.size, info.mip_levels) == ((4, 2, 1), 1):
            dtype, channels = FORMATS[format]
            self.contents[id] = np.zeros((info.array_layers, 2, 4, channels), dtype)
        else:
            self.device.destroy_image(id)

    def do_create_view(self):
        options = {"type": None, "format": self.random.choice([None, *FORMATS]), "aspect": None}
        create = self.device.create_image_view
        self.keep("view", create, self.any("image"), mips=0, layers=self.number(1), **options)

    def do_create_sampler(self):
        options = {"filter": "linear", "address_mode": "repeat", "max_anisotropy": 1}
        self.keep("sampler", self.device.create_sampler, compare=None, max_lod=2, **options)

    def do_create_handle(self):
        device, choice = self.device, self.number(4)
        if choice == 0:
            self.keep("timeline", device.create_timeline_semaphore, 0, name="t")
        elif choice == 1:
            self.keep("binary", device.create_binary_semaphore, name="b")
        elif choice == 2:
            self.keep("queries", device.create_timestamp_query_pool, 2)
        elif choice == 3 and len(self.pool["compute"]) < 3:
            self.keep("compute", device.create_compute_pipeline, ADD, layouts=(), name="add")
        elif len(self.pool["raster"]) < 3:
            options = {"depth_format": None, "samples": 1, "blend": None, "topology": None}
            create = device.create_raster_pipeline
            self.keep("raster", create, vertex=EMPTY, color_formats=[], stencil=None, **options)

    def do_destroy(self):
        kind = self.random.choice(["buffer", "image", "view", "sampler"])
        destroy = getattr(self.device, f"destroy_{'image_view' if kind == 'view' else kind}")
        id = self.call(destroy, self.random.choice(self.pool[kind]))[1][0]
        self.contents.pop(id, None)
        assert not self.device.is_id_valid(id)

    def do_ask(self):
        device = self.device
        function, kind = self.random.choice(
            [
                *((device.info_buffer, "buffer"), (device.info_image, "image")),
                *((device.info_image_view, "view"), (device.info_sampler, "sampler")),
                *((device.get_buffer_device_address, "buffer"), (device.is_id_valid, "view")),
                (device.buffer_memory_requirements, "size"),
                (device.create_memory_block, "needs"),
            ]
        )
        self.call(function, self.any(kind))
        self.call(self.random.choice([device.collect_garbage, device.memory_report]))

    def do_write_buffer(self):
        data, offset = self.random.randbytes(self.number(16)), self.number(56)
        _, given = self.call(self.device.write_buffer, self.any("buffer"), data, offset=offset)
        self._store(given[0], given[1], given["offset"])

    def do_read_buffer(self):
        read = self.random.choice([self.device.read_buffer, self.device.host_array])
        options = {"offset": self.number(20), "count": self.random.choice([None, self.number(12)])}
        self.call(self.device.wait_idle)
        got, given = self.call(read, self.any("buffer"), np.uint8, **options)
        expected = part(self.contents[given[0]], given["offset"], got.nbytes)
        assert got.tobytes() == expected.tobytes()

    def do_write_image(self):
        image = self.any("image")
        like = self.contents.get(image, np.zeros((1, 2, 4, 4), "u1"))[0]
        data = np.frombuffer(self.random.randbytes(like.nbytes), like.dtype).reshape(like.shape)
        _, given = self.call(self.device.write_image, image, data, layer=self.number(1), mip=0)
        array = self.contents[given[0]]
        array[picked(given["layer"], len(array))] = given[1]

    def do_read_image(self):
        got, given = self.call(self.device.read_image, self.any("image"), layer=None, mip=0)
        array = self.contents[given[0]]
        assert got.tobytes() == array[picked(given["layer"], len(array))].tobytes()

    def do_clear_buffer(self):
        cmd, value = self.recorder(), self.number(1 << 31)
        options = {"value": value, "offset": self.number(16, 4), "size": self.number(40, 4)}
        _, given = self.call(cmd.clear_buffer, self.any("buffer"), **options)
        target, value = (
            part(self.contents[given[0]], given["offset"], given["size"]),
            given["value"],
        )
        word = np.float32(value) if isinstance(value, float | np.floating) else np.int64(value)
        self.later(
            cmd,
            lambda: np.copyto(target, np.resize(list(word.tobytes()[:4]), target.size), "unsafe"),
        )

    def do_copy_buffer(self):
        cmd, buffers = self.recorder(), (self.any("buffer"), self.any("buffer"))
        options = {name: self.number(24) for name in ("src_offset", "dst_offset", "size")}
        _, given = self.call(cmd.copy_buffer_to_buffer, *buffers, **options)
        source = part(self.contents[given[0]], given["src_offset"], given["size"])
        target = part(self.contents[given[1]], given["dst_offset"], source.size)
        self.later(cmd, lambda: np.copyto(target, source))

    def do_copy_between_image_and_buffer(self):
        cmd, ids, order = self.recorder(), (self.any("image"), self.any("buffer")), self.number(1)
        copy = cmd.copy_buffer_to_image if order else cmd.copy_image_to_buffer
        options = {"buffer_offset": self.number(12, 4), "layers": self.number(1), "mip": 0}
        _, given = self.call(copy, ids[order], ids[1 - order], **options)
        image = self.contents[given[order]]
        layers = picked(given["layers"], len(image))
        texels = image[layers[0] : layers[-1] + 1].reshape(-1).view(np.uint8)
        sides = texels, part(self.contents[given[1 - order]], given["buffer_offset"], texels.size)
        self.later(cmd, lambda: np.copyto(sides[1 - order], sides[order]))

    def do_copy_image(self):
        cmd, images = self.recorder(), (self.any("image"), self.any("image"))
        options = {"src_layers": self.number(1), "dst_layers": self.number(1), "dst_mip": 0}
        _, given = self.call(cmd.copy_image_to_image, *images, **options)
        source, target = (self.contents[given[n]].view(np.uint8) for n in (0, 1))
        taken = picked(given["src_layers"], len(source))
        written = picked(given["dst_layers"], len(target))
        self.later(cmd, lambda: target.__setitem__(written, source[taken]))

    def do_dispatch(self):
        cmd, buffer, amount = self.recorder(), self.any("buffer"), self.number(1000)
        self.call(cmd.set_pipeline, self.any("compute"))
        self.call(cmd.push_constant, bytes(8))
        self.call(cmd.set_uniform_buffer, 0, self.any("buffer"), offset=0, size=None)
        # What a shader does with an index is not checked, so it gets a sound one.
        if len(self.contents.get(buffer, ())) >= 16:
            cmd.native.use([buffer])
            cmd.push_constant(struct(ADD_MEMBERS)(target=buffer.index, amount=amount))
            count = int(self.call(cmd.dispatch, self.number(4))[1][0])
            if count > 4:
                return cmd.discard()
            words = self.contents[buffer][:16].view(np.uint32)[:count]
            self.later(cmd, lambda: np.add(words, amount, out=words))

    def do_other_commands(self):
        cmd = self.recorder()
        self.call(cmd.barrier, src="transfer", dst=daxa.PipelineStage.ALL_COMMANDS)
        self.call(cmd.write_timestamp, self.any("queries"), self.number(2), stage="transfer")
        value = struct("daxa_SamplerId a; daxa_ImageViewId b;")
        self.call(cmd.push_constant, self.call(value, a=self.any("sampler"), b=self.any("view"))[0])

    def do_draw(self):
        cmd, color = self.recorder(), self.random.choice([[], [], [self.any("view")]])
        rp, _ = self.call(cmd.render_pass, color=color, depth=None, size=(2, 2))
        with rp:
            self.call(rp.set_viewport, 0, 0, 2, 2, max_depth=1)
            self.call(rp.set_scissor, 0, 0, 2, 2)
            self.call(rp.set_pipeline, self.any("raster"))
            self.call(rp.draw, 0, 0, 1)
            self.call(rp.set_index_buffer, self.any("buffer"), np.uint16, offset=self.number(8))
            self.call(rp.draw_indexed, self.number(40), 0)
        cmd.barrier()

    def do_complete(self):
        cmd = self.recorder()
        if self.random.random() < 0.1:
            return self.call(cmd.discard)
        if self.random.random() < 0.5:
            self.effects[self.keep("list", cmd.complete)[0]] = self.effects[cmd]
            self.pool["cmd"][:] = [cmd] * self.number(1)
            self.do_submit()

    def do_submit(self):
        signals = [[], [], [self.any("binary")], [(self.any("timeline"), self.number(50))]]
        waits = [[], [], [], [self.any("binary")], [(self.any("timeline"), 0)]]
        options = {"signal": self.random.choice(signals), "wait": self.random.choice(waits)}
        submission, given = self.call(self.device.submit, self.any("list"), **options)
        for effect in self.effects[given[0]] if isinstance(given[0], daxa.CommandList) else ():
            effect()
        self.call(submission.wait, 0)


class _Refused(Exception):
    pass


def run_sequences(instance, seeds, calls):
    """How often each function succeeded and was refused."""
    with instance.create_device() as other:
        image = other.create_image(format="R32_UINT", size=(4, 2))
        foreign = {
            "buffer": [other.create_buffer(64)],
            "image": [image],
            "view": [other.create_image_view(image)],
            "sampler": [other.create_sampler()],
            "compute": [other.create_compute_pipeline(ADD)],
            "list": [other.create_command_recorder().complete()],
            "binary": [other.create_binary_semaphore()],
            "size": [100],
            "needs": [other.buffer_memory_requirements(100)],
        }
        outcomes = (Sequence(instance, seed, foreign).run(calls) for seed in seeds)
        return sum(outcomes, collections.Counter())
