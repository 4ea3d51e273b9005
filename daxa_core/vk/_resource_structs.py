"""Structs of memory, buffers, images, samplers and descriptors."""

from ._base import Struct, bool32, chained, each, enum, f32, fields, handle, i32, ptr, u32, u64


class Offset2D(Struct):
    _fields_ = fields(x=i32, y=i32)


class Offset3D(Struct):
    _fields_ = fields(x=i32, y=i32, z=i32)


class Extent2D(Struct):
    _fields_ = fields(width=u32, height=u32)


class Extent3D(Struct):
    _fields_ = fields(width=u32, height=u32, depth=u32)


class Rect2D(Struct):
    _fields_ = fields(offset=Offset2D, extent=Extent2D)


class MemoryAllocateInfo(Struct):
    STYPE = 5
    _fields_ = chained(allocationSize=u64, memoryTypeIndex=u32)


class MemoryAllocateFlagsInfo(Struct):
    STYPE = 1000060000
    _fields_ = chained(flags=u32, deviceMask=u32)


class MappedMemoryRange(Struct):
    STYPE = 6
    _fields_ = chained(memory=handle, offset=u64, size=u64)


class MemoryRequirements(Struct):
    _fields_ = fields(size=u64, alignment=u64, memoryTypeBits=u32)


class MemoryRequirements2(Struct):
    STYPE = 1000146003
    _fields_ = chained(memoryRequirements=MemoryRequirements)


class BufferCreateInfo(Struct):
    STYPE = 12
    _fields_ = chained(
        flags=u32,
        size=u64,
        usage=u32,
        sharingMode=enum,
        queueFamilyIndexCount=u32,
        pQueueFamilyIndices=ptr(u32),
    )


class BufferDeviceAddressInfo(Struct):
    STYPE = 1000244001
    _fields_ = chained(buffer=handle)


class DeviceBufferMemoryRequirements(Struct):
    STYPE = 1000413002
    _fields_ = chained(pCreateInfo=ptr(BufferCreateInfo))


class ImageFormatListCreateInfo(Struct):
    STYPE = 1000147000
    _fields_ = chained(viewFormatCount=u32, pViewFormats=ptr(enum))


class ImageCreateInfo(Struct):
    STYPE = 14
    _fields_ = chained(
        flags=u32,
        imageType=enum,
        format=enum,
        extent=Extent3D,
        mipLevels=u32,
        arrayLayers=u32,
        samples=u32,
        tiling=enum,
        usage=u32,
        sharingMode=enum,
        queueFamilyIndexCount=u32,
        pQueueFamilyIndices=ptr(u32),
        initialLayout=enum,
    )


class ComponentMapping(Struct):
    _fields_ = fields(r=enum, g=enum, b=enum, a=enum)


class ImageSubresourceRange(Struct):
    _fields_ = fields(**each(u32, "aspectMask baseMipLevel levelCount baseArrayLayer layerCount"))


class ImageSubresourceLayers(Struct):
    _fields_ = fields(aspectMask=u32, mipLevel=u32, baseArrayLayer=u32, layerCount=u32)


class ImageViewCreateInfo(Struct):
    STYPE = 15
    _fields_ = chained(
        flags=u32,
        image=handle,
        viewType=enum,
        format=enum,
        components=ComponentMapping,
        subresourceRange=ImageSubresourceRange,
    )


class ImageViewUsageCreateInfo(Struct):
    STYPE = 1000117002
    _fields_ = chained(usage=u32)


class SamplerCreateInfo(Struct):
    STYPE = 31
    _fields_ = chained(
        flags=u32,
        **each(enum, "magFilter minFilter mipmapMode addressModeU addressModeV addressModeW"),
        mipLodBias=f32,
        anisotropyEnable=bool32,
        maxAnisotropy=f32,
        compareEnable=bool32,
        compareOp=enum,
        minLod=f32,
        maxLod=f32,
        borderColor=enum,
        unnormalizedCoordinates=bool32,
    )


class SamplerReductionModeCreateInfo(Struct):
    STYPE = 1000130001
    _fields_ = chained(reductionMode=enum)


class DescriptorSetLayoutBinding(Struct):
    _fields_ = fields(
        binding=u32,
        descriptorType=enum,
        descriptorCount=u32,
        stageFlags=u32,
        pImmutableSamplers=ptr(handle),
    )


class DescriptorSetLayoutCreateInfo(Struct):
    STYPE = 32
    _fields_ = chained(flags=u32, bindingCount=u32, pBindings=ptr(DescriptorSetLayoutBinding))


class DescriptorSetLayoutBindingFlagsCreateInfo(Struct):
    STYPE = 1000161000
    _fields_ = chained(bindingCount=u32, pBindingFlags=ptr(u32))


class DescriptorPoolSize(Struct):
    _fields_ = fields(type=enum, descriptorCount=u32)


class DescriptorPoolCreateInfo(Struct):
    STYPE = 33
    _fields_ = chained(
        flags=u32, maxSets=u32, poolSizeCount=u32, pPoolSizes=ptr(DescriptorPoolSize)
    )


class DescriptorSetAllocateInfo(Struct):
    STYPE = 34
    _fields_ = chained(descriptorPool=handle, descriptorSetCount=u32, pSetLayouts=ptr(handle))


class DescriptorBufferInfo(Struct):
    _fields_ = fields(buffer=handle, offset=u64, range=u64)


class DescriptorImageInfo(Struct):
    _fields_ = fields(sampler=handle, imageView=handle, imageLayout=enum)


class WriteDescriptorSet(Struct):
    STYPE = 35
    _fields_ = chained(
        dstSet=handle,
        dstBinding=u32,
        dstArrayElement=u32,
        descriptorCount=u32,
        descriptorType=enum,
        pImageInfo=ptr(DescriptorImageInfo),
        pBufferInfo=ptr(DescriptorBufferInfo),
        pTexelBufferView=ptr(handle),
    )
