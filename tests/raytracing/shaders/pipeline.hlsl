#include "rays.inl"

struct Attributes { float2 unused; };
struct Tag { uint value; };

[shader("raygeneration")]
void start()
{
    uint3 place = DispatchRaysIndex(), size = DispatchRaysDimensions();
    uint i = place.x + size.x * (place.y + size.y * place.z);
    Ray ray = push.rays[i];
    RayDesc description = {ray.origin, 0, ray.direction, 1000};
    Hit hit = {0, 0, 0, 0, 0, 0};
    TraceRay(tlas_of(ray).get(), push.flags, push.mask, 0, 0, 0, description, hit);
    push.hits[i] = hit;
}

[shader("miss")]
void missed(inout Hit hit) { hit.t = -1; }

[shader("closesthit")]
void nearest(inout Hit hit, in Attributes attributes)
{
    Tag tag = {PrimitiveIndex()};
    CallShader(0, tag);
    hit = {RayTCurrent(), InstanceIndex(), InstanceID(), GeometryIndex(), PrimitiveIndex(), tag.value};
}

[shader("anyhit")]
void filter(inout Hit hit, in Attributes attributes) { if (PrimitiveIndex() % 2 == 1) IgnoreHit(); }

[shader("intersection")]
void sphere()
{
    float t = sphere_distance(PrimitiveIndex(), ObjectRayOrigin(), ObjectRayDirection());
    Attributes attributes = {};
    if (t > 0) ReportHit(t, 0, attributes);
}

[shader("callable")]
void tagged(inout Tag tag) { tag.value = 3 * tag.value + 1; }
