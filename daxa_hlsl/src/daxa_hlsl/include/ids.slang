// Ids, and the samplers and addresses that they stand for.

DAXA_TABLE(DAXA_SAMPLER_BINDING) SamplerState daxa_table_samplers[];
DAXA_TABLE(DAXA_SAMPLER_BINDING) SamplerComparisonState daxa_table_comparison_samplers[];
DAXA_TABLE(DAXA_BUFFER_DEVICE_ADDRESS_BUFFER_BINDING) StructuredBuffer<uint64_t> daxa_addresses;

#define DAXA_ID_MEMBERS \
    uint64_t value; \
    uint index() { return uint(value) & DAXA_ID_INDEX_MASK; } \
    uint64_t version() { return value >> DAXA_ID_INDEX_BITS; } \
    bool is_empty() { return value == 0; }

namespace daxa
{
    // What a texture getter takes: an id, or the index alone.
    interface IImageView
    {
        uint index();
    }

    struct ImageViewId : IImageView
    {
        DAXA_ID_MEMBERS
    }

    struct ImageViewIndex : IImageView
    {
        uint value;
        uint index() { return value & DAXA_ID_INDEX_MASK; }
        bool is_empty() { return value == 0; }
    }

    struct BufferId
    {
        DAXA_ID_MEMBERS
        uint64_t device_address() { return daxa_addresses[index()]; }
    }

    struct SamplerId
    {
        DAXA_ID_MEMBERS
        [ForceInline] SamplerState get() { return daxa_table_samplers[index()]; }
    }

    typealias ImageId = ImageViewId;
}

typealias daxa_BufferId = daxa::BufferId;
typealias daxa_ImageId = daxa::ImageId;
typealias daxa_ImageViewId = daxa::ImageViewId;
typealias daxa_ImageViewIndex = daxa::ImageViewIndex;
typealias daxa_SamplerId = daxa::SamplerId;

uint daxa_buffer_id_to_index(daxa::BufferId id) { return id.index(); }
uint daxa_image_view_id_to_index<View : daxa::IImageView>(View view) { return view.index(); }
uint daxa_sampler_id_to_index(daxa::SamplerId id) { return id.index(); }

#define DAXA_SAMPLER(TYPE, TABLE) \
    extension TYPE \
    { \
        [ForceInline] static TYPE get(daxa::SamplerId id) { return TABLE[id.index()]; } \
        __implicit_conversion(100) [ForceInline] __init(daxa::SamplerId id) { return get(id); } \
    }

DAXA_SAMPLER(SamplerState, daxa_table_samplers)
DAXA_SAMPLER(SamplerComparisonState, daxa_table_comparison_samplers)
