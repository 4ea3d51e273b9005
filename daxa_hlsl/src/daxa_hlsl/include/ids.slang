// Ids, and the samplers and addresses that they stand for.

DAXA_TABLE(DAXA_SAMPLER_BINDING) SamplerState daxa_table_samplers[];
DAXA_TABLE(DAXA_SAMPLER_BINDING) SamplerComparisonState daxa_table_comparison_samplers[];
DAXA_TABLE(DAXA_BUFFER_DEVICE_ADDRESS_BUFFER_BINDING) StructuredBuffer<uint64_t> daxa_addresses;

#define DAXA_ID_MEMBERS \
    uint64_t value; \
    uint index() { return uint(value) & DAXA_ID_INDEX_MASK; } \
    uint64_t version() { return value >> DAXA_ID_INDEX_BITS; } \
    bool is_empty() { return value == 0; }

// An index needs no 64-bit integers, which some devices lack.
#define DAXA_INDEX_MEMBERS \
    uint value; \
    uint index() { return value & DAXA_ID_INDEX_MASK; } \
    bool is_empty() { return value == 0; }

namespace daxa
{
    // What the getters take: an id, or the index alone.
    interface IImageView
    {
        uint index();
    }

    interface ISampler
    {
        uint index();
    }

    struct ImageViewId : IImageView
    {
        DAXA_ID_MEMBERS
    }

    struct ImageViewIndex : IImageView
    {
        DAXA_INDEX_MEMBERS
    }

    struct BufferId
    {
        DAXA_ID_MEMBERS
        uint64_t device_address() { return daxa_addresses[index()]; }
    }

    struct SamplerId : ISampler
    {
        DAXA_ID_MEMBERS
        [ForceInline] SamplerState get() { return daxa_table_samplers[index()]; }
    }

    struct SamplerIndex : ISampler
    {
        DAXA_INDEX_MEMBERS
        [ForceInline] SamplerState get() { return daxa_table_samplers[index()]; }
    }

    typealias ImageId = ImageViewId;
}

typealias daxa_BufferId = daxa::BufferId;
typealias daxa_ImageId = daxa::ImageId;
typealias daxa_ImageViewId = daxa::ImageViewId;
typealias daxa_ImageViewIndex = daxa::ImageViewIndex;
typealias daxa_SamplerId = daxa::SamplerId;
typealias daxa_SamplerIndex = daxa::SamplerIndex;

uint daxa_buffer_id_to_index(daxa::BufferId id) { return id.index(); }
uint daxa_image_view_id_to_index<View : daxa::IImageView>(View view) { return view.index(); }
uint daxa_sampler_id_to_index<Sampler : daxa::ISampler>(Sampler id) { return id.index(); }

#define DAXA_SAMPLER(TYPE, TABLE) \
    extension TYPE \
    { \
        [ForceInline] static TYPE get<Sampler : daxa::ISampler>(Sampler id) { return TABLE[id.index()]; } \
        __implicit_conversion(100) [ForceInline] __init(daxa::SamplerId id) { return get(id); } \
        __implicit_conversion(100) [ForceInline] __init(daxa::SamplerIndex id) { return get(id); } \
    }

DAXA_SAMPLER(SamplerState, daxa_table_samplers)
DAXA_SAMPLER(SamplerComparisonState, daxa_table_comparison_samplers)
