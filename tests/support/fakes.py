"""Making a device look like hardware that is not here."""

from daxa_core._gpu.driver.adapter import PhysicalDevice


def fake_adapter(monkeypatch, *, vendor=None, driver_id=None, without=()):
    """Adapters found from now on have this vendor and driver, and lack these Vulkan features."""
    examine, lacking = PhysicalDevice._examine, PhysicalDevice._lacking

    def examined(physical, added):
        physical.basics.vendorID = vendor or physical.basics.vendorID
        physical.driver_id = driver_id or physical.driver_id
        return examine(physical, added)

    monkeypatch.setattr(PhysicalDevice, "_examine", examined)
    monkeypatch.setattr(
        PhysicalDevice, "_lacking", lambda p, f: [f.name] if f.name in without else lacking(p, f)
    )


def fake_formatless_reads(monkeypatch, readable):
    """As on Intel's GPUs: no such feature, and only these formats can be read with no format."""
    fake_adapter(monkeypatch, without=["shader_storage_image_read_without_format"])
    real, bit = PhysicalDevice.format_features, 1 << 31

    def features(physical, format):
        return real(physical, format) & ~bit | bit * (format in readable)

    monkeypatch.setattr(PhysicalDevice, "format_features", features)
