// Buffers by id, and what is reached by address.

// Slang marks a table as read-only or not by its uses, so each kind has its own.
DAXA_TABLE(DAXA_STORAGE_BUFFER_BINDING) __DynamicResource daxa_table_buffers[];
DAXA_TABLE(DAXA_STORAGE_BUFFER_BINDING) __DynamicResource daxa_table_rw_buffers[];
DAXA_TABLE(DAXA_STORAGE_BUFFER_BINDING) globallycoherent __DynamicResource daxa_table_coherent_buffers[];
// The oldest Slang that we take cannot make a byte-address buffer from a dynamic resource.
DAXA_TABLE(DAXA_STORAGE_BUFFER_BINDING) ByteAddressBuffer daxa_table_bytes[];
DAXA_TABLE(DAXA_STORAGE_BUFFER_BINDING) RWByteAddressBuffer daxa_table_rw_bytes[];
DAXA_TABLE(DAXA_STORAGE_BUFFER_BINDING) globallycoherent RWByteAddressBuffer daxa_table_coherent_bytes[];

#define DAXA_BUFFER_GETTER(NAME, TABLE) \
    [ForceInline] static This NAME(daxa::BufferId id) { return TABLE[id.index()].as<This>(); }
#define DAXA_BYTES_GETTER(NAME, TABLE) \
    [ForceInline] static This NAME(daxa::BufferId id) { return TABLE[id.index()]; }

extension ByteAddressBuffer
{
    DAXA_BYTES_GETTER(get, daxa_table_bytes)
    DAXA_BYTES_GETTER(get_coherent, daxa_table_bytes)
}

extension RWByteAddressBuffer
{
    DAXA_BYTES_GETTER(get, daxa_table_rw_bytes)
    DAXA_BYTES_GETTER(get_coherent, daxa_table_coherent_bytes)
}

extension<T> StructuredBuffer<T>
{
    DAXA_BUFFER_GETTER(get, daxa_table_buffers)
}

extension<T> RWStructuredBuffer<T>
{
    DAXA_BUFFER_GETTER(get, daxa_table_rw_buffers)
    DAXA_BUFFER_GETTER(get_coherent, daxa_table_coherent_buffers)
}

extension RaytracingAccelerationStructure
{
    [ForceInline] static This get(uint64_t address) { return RaytracingAccelerationStructure(address); }
}
