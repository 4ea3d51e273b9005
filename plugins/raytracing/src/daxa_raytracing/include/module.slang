// The ids of acceleration structures, and their array in the bindless table.
#include <daxa/constants.inl>

[[vk::binding(DAXA_ACCELERATION_STRUCTURE_BINDING, DAXA_GPU_TABLE_SET_BINDING)]]
RaytracingAccelerationStructure daxa_table_acceleration_structures[];

#define DAXA_STRUCTURE_ID_MEMBERS \
    uint64_t value; \
    uint index() { return uint(value) & DAXA_ID_INDEX_MASK; } \
    uint64_t version() { return value >> DAXA_ID_INDEX_BITS; } \
    bool is_empty() { return value == 0; }

namespace daxa
{
    struct TlasId
    {
        DAXA_STRUCTURE_ID_MEMBERS
        [ForceInline] RaytracingAccelerationStructure get()
        {
            return daxa_table_acceleration_structures[NonUniformResourceIndex(index())];
        }
    }

    struct BlasId
    {
        DAXA_STRUCTURE_ID_MEMBERS
    }
}

typealias daxa_TlasId = daxa::TlasId;
typealias daxa_BlasId = daxa::BlasId;

uint daxa_acceleration_structure_id_to_index(daxa::TlasId id) { return id.index(); }

extension RaytracingAccelerationStructure
{
    [ForceInline] static This get(daxa::TlasId id) { return id.get(); }
}
