// All four tracers follow the same rules: a box holds the sphere that fits it, and where
// geometry is not opaque, its odd primitives are ignored.
#pragma once
#define DAXA_RAY_TRACING 1
#include <daxa/daxa.inl>

struct Ray
{
    daxa_TlasId tlas; // If not empty, it replaces the push's.
    daxa_f32vec3 origin;
    daxa_f32vec3 direction;
};
DAXA_DECL_BUFFER_PTR(Ray)

struct Hit
{
    daxa_f32 t; // Negative for a miss.
    daxa_u32 instance;
    daxa_u32 custom_index;
    daxa_u32 geometry;
    daxa_u32 primitive;
    daxa_u32 tag; // 3 * primitive + 1, which a pipeline gets from a callable shader.
};
DAXA_DECL_BUFFER_PTR(Hit)

struct Push
{
    daxa_TlasId tlas;
    daxa_BufferPtr(Ray) rays;
    daxa_BufferPtr(daxa_f32vec3) corners;
    daxa_RWBufferPtr(Hit) hits;
    daxa_u32 mask;
    daxa_u32 flags;
};
DAXA_DECL_PUSH_CONSTANT(Push, push)

#if DAXA_SHADER
daxa_f32 sphere_distance(daxa_u32 box, daxa_f32vec3 origin, daxa_f32vec3 direction)
{
    daxa_f32vec3 low = deref_i(push.corners, 2 * box), high = deref_i(push.corners, 2 * box + 1);
    daxa_f32vec3 offset = origin - (low + high) / 2;
    daxa_f32 radius = (high.x - low.x) / 2, a = dot(direction, direction), b = dot(offset, direction);
    daxa_f32 square = b * b - a * (dot(offset, offset) - radius * radius);
    return square < 0 ? -1.0 : (-b - sqrt(square)) / a;
}

daxa_TlasId tlas_of(Ray ray)
{
    if (ray.tlas.value == 0) return push.tlas;
    return ray.tlas;
}
#endif
