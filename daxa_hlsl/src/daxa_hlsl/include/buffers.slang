// Buffers by id, and what is reached by address.

// Slang marks a table as read-only or not by its uses, so each kind has its own.
DAXA_TABLE(DAXA_STORAGE_BUFFER_BINDING) __DynamicResource daxa_table_buffers[];
DAXA_TABLE(DAXA_STORAGE_BUFFER_BINDING) __DynamicResource daxa_table_rw_buffers[];
DAXA_TABLE(DAXA_STORAGE_BUFFER_BINDING) globallycoherent __DynamicResource daxa_table_coherent_buffers[];

#define DAXA_BUFFER_GETTER(NAME, TABLE) \
    [ForceInline] static This NAME(daxa::BufferId id) { return TABLE[id.index()].as<This>(); }

extension ByteAddressBuffer
{
    DAXA_BUFFER_GETTER(get, daxa_table_buffers)
    DAXA_BUFFER_GETTER(get_coherent, daxa_table_buffers)
}

extension RWByteAddressBuffer
{
    DAXA_BUFFER_GETTER(get, daxa_table_rw_buffers)
    DAXA_BUFFER_GETTER(get_coherent, daxa_table_coherent_buffers)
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
