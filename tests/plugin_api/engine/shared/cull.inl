#pragma once

#include <daxa/daxa.inl>
#include <daxa/utils/task_graph.inl>

#include "../shared/common.inl"

struct Material
{
    daxa_ImageViewId ramp; // Empty for a plain colour.
    daxa_f32vec3 color;
};
DAXA_DECL_BUFFER_PTR_ALIGN(Material, 8)

struct Entity
{
    daxa_f32mat4x3 transform;
    daxa_u32 material, flags;
};
DAXA_DECL_BUFFER_PTR(Entity)

struct Globals
{
    daxa_f32mat4x4 view;
    daxa_BufferPtr(Entity) entities;
    daxa_BufferId materials;
    daxa_SamplerId nearest;
    daxa_u32 entity_count;
    daxa_b32 culling;
    daxa_f32 gains[2][BAND_COUNT];
};
DAXA_DECL_BUFFER_PTR(Globals)

struct Survivors
{
    daxa_u32 count;
    daxa_u32 indices[2 * GROUP_SIZE];
};
DAXA_DECL_BUFFER_PTR(Survivors)

DAXA_DECL_COMPUTE_TASK_HEAD_BEGIN(CullH)
DAXA_TH_BUFFER_PTR(READ, daxa_BufferPtr(Globals), globals)
DAXA_TH_BUFFER_PTR(CS::READ_WRITE_CONCURRENT, daxa_RWBufferPtr(Survivors), survivors)
DAXA_TH_IMAGE_ID(COMPUTE_SHADER_STORAGE_WRITE_ONLY, REGULAR_2D, colors)
DAXA_TH_IMAGE_INDEX(READ_WRITE, REGULAR_2D, bands)
DAXA_DECL_TASK_HEAD_END

// It only orders tasks, so its blob is empty.
DAXA_DECL_TASK_HEAD_BEGIN(OrderH)
DAXA_TH_BUFFER(INDIRECT_COMMAND_READ, arguments)
DAXA_DECL_TASK_HEAD_END

struct CullPush
{
    DAXA_TH_BLOB(OrderH, order)
    DAXA_TH_BLOB(CullH, uses)
    daxa_f32 far_plane;
};

#if defined(__cplusplus)
template <typename T> struct CullTask : CullH::Task
{
    void callback(daxa::TaskInterface ti) { ti.recorder.dispatch({.x = 2}); }
};
#endif
