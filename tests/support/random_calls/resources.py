"""Creating, destroying, reading and writing resources."""

import numpy as np

import daxa_core as daxa

from .caller import Caller, part, picked

FORMATS = {"R8G8B8A8_UINT": ("u1", 4), "R32_UINT": ("u4", 1), "R16G16_UINT": ("u2", 2)}


class ResourceSteps(Caller):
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
