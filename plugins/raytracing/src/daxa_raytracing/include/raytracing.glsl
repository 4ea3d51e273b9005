// Acceleration structures in GLSL. The ids are always there, so that any shader can include a
// shared file that holds one. Define DAXA_RAY_TRACING before the include to trace rays.
#ifndef DAXA_RAYTRACING_GLSL
#define DAXA_RAYTRACING_GLSL

struct daxa_TlasId { daxa_u64 value; };
struct daxa_BlasId { daxa_u64 value; };

daxa_u32 daxa_acceleration_structure_id_to_index(daxa_TlasId _id) { return uint(_id.value) & DAXA_ID_INDEX_MASK; }

#if defined(DAXA_DECL_BUFFER_PTR_ALIGN)
DAXA_DECL_BUFFER_PTR_ALIGN(daxa_TlasId, 8)
DAXA_DECL_BUFFER_PTR_ALIGN(daxa_BlasId, 8)
#endif

#if defined(DAXA_RAY_TRACING)
#extension GL_EXT_ray_query : require
#if DAXA_SHADER_STAGE >= DAXA_SHADER_STAGE_RAYGEN
#extension GL_EXT_ray_tracing : require
#endif

layout(set = DAXA_GPU_TABLE_SET_BINDING, binding = DAXA_ACCELERATION_STRUCTURE_BINDING)
uniform accelerationStructureEXT daxa_accelerationStructureEXT_table[];

#define daxa_accelerationStructureEXT(ID) \
    daxa_accelerationStructureEXT_table[nonuniformEXT(daxa_acceleration_structure_id_to_index(ID))]
#endif

#endif
