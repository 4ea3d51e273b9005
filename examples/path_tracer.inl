// What path_tracer.py and path_tracer.glsl share.
#pragma once
#define DAXA_RAY_TRACING 1
#include <daxa/daxa.inl>

struct Vertex
{
    daxa_f32vec3 position;
    daxa_f32vec3 normal;
    daxa_f32vec2 uv;
};
DAXA_DECL_BUFFER_PTR(Vertex)

// One for each instance. Nothing is bound: a hit finds its mesh and its texture here.
struct Object
{
    daxa_BufferPtr(Vertex) vertices;
    daxa_ImageViewId albedo;
    daxa_f32 gloss; // The share of light that is mirrored: 1 is metal.
};
DAXA_DECL_BUFFER_PTR(Object)

struct Push
{
    daxa_TlasId scene;
    daxa_BufferPtr(Object) objects;
    daxa_SamplerId repeat;
    daxa_ImageViewId total;
    daxa_u32 sample_index;
};
