// The push constant of every .toy file, for GLSL and for Python.
#pragma once
#include <daxa/daxa.inl>

struct ToyInputs
{
    daxa_ImageViewIndex target;
    daxa_f32 time;
    daxa_i32 frame;
    daxa_f32vec4 mouse;
};
