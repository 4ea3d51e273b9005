#include "rays.inl"

#if DAXA_SHADER_STAGE == DAXA_SHADER_STAGE_RAYGEN
layout(location = 0) rayPayloadEXT Hit hit;
void main()
{
    uint i = gl_LaunchIDEXT.x + gl_LaunchSizeEXT.x * (gl_LaunchIDEXT.y + gl_LaunchSizeEXT.y * gl_LaunchIDEXT.z);
    Ray ray = deref_i(push.rays, i);
    hit = Hit(0, 0, 0, 0, 0, 0);
    traceRayEXT(daxa_accelerationStructureEXT(tlas_of(ray)), push.flags, push.mask, 0, 0, 0,
        ray.origin, 0, ray.direction, 1000, 0);
    deref_i(push.hits, i) = hit;
}

#elif DAXA_SHADER_STAGE == DAXA_SHADER_STAGE_MISS
layout(location = 0) rayPayloadInEXT Hit hit;
void main() { hit.t = -1; }

#elif DAXA_SHADER_STAGE == DAXA_SHADER_STAGE_CLOSEST_HIT
layout(location = 0) rayPayloadInEXT Hit hit;
layout(location = 1) callableDataEXT uint tag;
void main()
{
    tag = gl_PrimitiveID;
    executeCallableEXT(0, 1);
    hit = Hit(gl_HitTEXT, gl_InstanceID, gl_InstanceCustomIndexEXT, gl_GeometryIndexEXT, gl_PrimitiveID, tag);
}

#elif DAXA_SHADER_STAGE == DAXA_SHADER_STAGE_ANY_HIT
void main() { if (gl_PrimitiveID % 2 == 1) ignoreIntersectionEXT; }

#elif DAXA_SHADER_STAGE == DAXA_SHADER_STAGE_INTERSECTION
void main()
{
    float t = sphere_distance(gl_PrimitiveID, gl_ObjectRayOriginEXT, gl_ObjectRayDirectionEXT);
    if (t > 0) reportIntersectionEXT(t, 0);
}

#else
layout(location = 1) callableDataInEXT uint tag;
void main() { tag = 3 * tag + 1; }
#endif
