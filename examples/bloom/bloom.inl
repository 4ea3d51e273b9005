// Each head gives its shader a struct, and the task graph that task's attachments.
#pragma once
#include <daxa/daxa.inl>
#include <daxa/utils/task_graph.inl>

#define TILE 8

DAXA_DECL_RASTER_TASK_HEAD_BEGIN(Scene)
DAXA_TH_IMAGE(COLOR_ATTACHMENT, REGULAR_2D, target)
DAXA_DECL_TASK_HEAD_END

DAXA_DECL_COMPUTE_TASK_HEAD_BEGIN(Down)
DAXA_TH_IMAGE_INDEX(SAMPLE, REGULAR_2D, fine)
DAXA_TH_IMAGE_INDEX(WRITE, REGULAR_2D, target)
DAXA_DECL_TASK_HEAD_END

DAXA_DECL_COMPUTE_TASK_HEAD_BEGIN(Up)
DAXA_TH_IMAGE_INDEX(SAMPLE, REGULAR_2D, coarse)
DAXA_TH_IMAGE_INDEX(SAMPLE, REGULAR_2D, fine)
DAXA_TH_IMAGE_INDEX(WRITE, REGULAR_2D, target)
DAXA_DECL_TASK_HEAD_END

DAXA_DECL_RASTER_TASK_HEAD_BEGIN(ToneMap)
DAXA_TH_IMAGE_INDEX(FRAGMENT_SHADER::SAMPLE, REGULAR_2D, scene)
DAXA_TH_IMAGE_INDEX(FRAGMENT_SHADER::SAMPLE, REGULAR_2D, glow)
DAXA_TH_IMAGE(COLOR_ATTACHMENT, REGULAR_2D, target)
DAXA_DECL_TASK_HEAD_END

struct ScenePush { daxa_f32vec2 size; daxa_f32 seconds; };
struct DownPush { DAXA_TH_BLOB(Down, images) daxa_SamplerIndex linear; };
struct UpPush { DAXA_TH_BLOB(Up, images) daxa_SamplerIndex linear; };
struct Look { daxa_f32 strength; daxa_f32 exposure; daxa_f32vec3 tint; };
struct ToneMapPush { DAXA_TH_BLOB(ToneMap, images) daxa_SamplerIndex linear; Look look; };
