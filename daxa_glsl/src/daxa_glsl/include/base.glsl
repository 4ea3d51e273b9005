// What daxa.inl means in GLSL: extensions, numbers, ids, constants and images.
#ifndef DAXA_BASE_GLSL
#define DAXA_BASE_GLSL

#define DAXA_LANGUAGE DAXA_LANGUAGE_GLSL
#define DAXA_SHADERLANG DAXA_SHADERLANG_GLSL

// An extension asks nothing of the device until the shader uses it.
#extension GL_EXT_buffer_reference : require
#extension GL_EXT_buffer_reference2 : require
#extension GL_EXT_control_flow_attributes : require
#extension GL_EXT_nonuniform_qualifier : require
#extension GL_EXT_samplerless_texture_functions : require
#extension GL_EXT_scalar_block_layout : require
#extension GL_EXT_shader_atomic_int64 : require
#extension GL_EXT_shader_explicit_arithmetic_types : require
#extension GL_EXT_shader_explicit_arithmetic_types_int64 : require
#extension GL_EXT_shader_image_int64 : require
#extension GL_EXT_shader_image_load_formatted : require
#extension GL_KHR_memory_scope_semantics : require
#extension GL_KHR_shader_subgroup_arithmetic : require
#extension GL_KHR_shader_subgroup_ballot : require
#extension GL_KHR_shader_subgroup_basic : require
#extension GL_KHR_shader_subgroup_clustered : require
#extension GL_KHR_shader_subgroup_quad : require
#extension GL_KHR_shader_subgroup_shuffle : require
#extension GL_KHR_shader_subgroup_shuffle_relative : require
#extension GL_KHR_shader_subgroup_vote : require

#include <daxa/constants.inl>
#include <daxa/numbers.glsl>

struct daxa_BufferId { daxa_u64 value; };
struct daxa_ImageViewId { daxa_u64 value; };
struct daxa_SamplerId { daxa_u64 value; };
#define daxa_ImageId daxa_ImageViewId
#define daxa_DeviceAddress daxa_u64

// Half the size of an id, and all that a device without 64-bit integers can use.
struct daxa_ImageViewIndex { daxa_u32 value; };
struct daxa_SamplerIndex { daxa_u32 value; };

daxa_u32 daxa_buffer_id_to_index(daxa_BufferId _id) { return uint(_id.value) & DAXA_ID_INDEX_MASK; }
daxa_u32 daxa_image_view_id_to_index(daxa_ImageViewId _id) { return uint(_id.value) & DAXA_ID_INDEX_MASK; }
daxa_u32 daxa_image_view_id_to_index(daxa_ImageViewIndex _index) { return _index.value; }
daxa_u32 daxa_sampler_id_to_index(daxa_SamplerId _id) { return uint(_id.value) & DAXA_ID_INDEX_MASK; }
daxa_u32 daxa_sampler_id_to_index(daxa_SamplerIndex _index) { return _index.value; }

// Debug mode reports this print as a fault.
#if DAXA_DEBUG + 0
#define daxa_assert(...) do { if (!(__VA_ARGS__)) debugPrintfEXT("daxa_assert"); } while (false)
#else
#define daxa_assert(...) do {} while (false)
#endif

#define DAXA_DECL_PUSH_CONSTANT(STRUCT, NAME) \
    layout(push_constant, scalar) uniform daxa_PushConstant { STRUCT NAME; };
#define DAXA_DECL_UNIFORM_BUFFER(SLOT) \
    layout(set = DAXA_UNIFORM_BUFFER_SET, binding = SLOT, scalar) uniform

#include <daxa/images.glsl>
#include <daxa/short_names.glsl>

#endif
