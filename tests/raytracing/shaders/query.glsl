#include "rays.inl"

layout(local_size_x = 64) in;
void main()
{
    Ray ray = deref_i(push.rays, gl_GlobalInvocationID.x);
    rayQueryEXT query;
    rayQueryInitializeEXT(query, daxa_accelerationStructureEXT(tlas_of(ray)), push.flags, push.mask,
        ray.origin, 0, ray.direction, 1000);
    float nearest = 1000;
    while (rayQueryProceedEXT(query))
    {
        uint primitive = rayQueryGetIntersectionPrimitiveIndexEXT(query, false);
        if (rayQueryGetIntersectionTypeEXT(query, false) == gl_RayQueryCandidateIntersectionTriangleEXT)
        {
            if (primitive % 2 == 0) rayQueryConfirmIntersectionEXT(query);
            continue;
        }
        if (rayQueryGetIntersectionTypeEXT(query, true) != gl_RayQueryCommittedIntersectionNoneEXT)
            nearest = rayQueryGetIntersectionTEXT(query, true);
        float t = sphere_distance(primitive, rayQueryGetIntersectionObjectRayOriginEXT(query, false),
            rayQueryGetIntersectionObjectRayDirectionEXT(query, false));
        bool kept = rayQueryGetIntersectionCandidateAABBOpaqueEXT(query) || primitive % 2 == 0;
        if (kept && t > 0 && t < nearest) rayQueryGenerateIntersectionEXT(query, t);
    }
    Hit hit = Hit(-1, 0, 0, 0, 0, 0);
    if (rayQueryGetIntersectionTypeEXT(query, true) != gl_RayQueryCommittedIntersectionNoneEXT)
    {
        uint primitive = rayQueryGetIntersectionPrimitiveIndexEXT(query, true);
        hit = Hit(rayQueryGetIntersectionTEXT(query, true), rayQueryGetIntersectionInstanceIdEXT(query, true),
            rayQueryGetIntersectionInstanceCustomIndexEXT(query, true),
            rayQueryGetIntersectionGeometryIndexEXT(query, true), primitive, 3 * primitive + 1);
    }
    deref_i(push.hits, gl_GlobalInvocationID.x) = hit;
}
