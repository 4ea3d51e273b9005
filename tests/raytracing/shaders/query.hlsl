#include "rays.inl"

[numthreads(64, 1, 1)]
void main(uint3 thread : SV_DispatchThreadID)
{
    Ray ray = push.rays[thread.x];
    RayDesc description = {ray.origin, 0, ray.direction, 1000};
    RayQuery<RAY_FLAG_NONE> query;
    query.TraceRayInline(RaytracingAccelerationStructure::get(tlas_of(ray)), push.flags, push.mask, description);
    while (query.Proceed())
    {
        uint primitive = query.CandidatePrimitiveIndex();
        if (query.CandidateType() == CANDIDATE_NON_OPAQUE_TRIANGLE)
        {
            if (primitive % 2 == 0) query.CommitNonOpaqueTriangleHit();
            continue;
        }
        float nearest = query.CommittedStatus() == COMMITTED_NOTHING ? 1000 : query.CommittedRayT();
        float t = sphere_distance(primitive, query.CandidateObjectRayOrigin(), query.CandidateObjectRayDirection());
        bool kept = !query.CandidateProceduralPrimitiveNonOpaque() || primitive % 2 == 0;
        if (kept && t > 0 && t < nearest) query.CommitProceduralPrimitiveHit(t);
    }
    Hit hit = {-1, 0, 0, 0, 0, 0};
    if (query.CommittedStatus() != COMMITTED_NOTHING)
    {
        uint primitive = query.CommittedPrimitiveIndex();
        hit = {query.CommittedRayT(), query.CommittedInstanceIndex(), query.CommittedInstanceID(),
            query.CommittedGeometryIndex(), primitive, 3 * primitive + 1};
    }
    push.hits[thread.x] = hit;
}
