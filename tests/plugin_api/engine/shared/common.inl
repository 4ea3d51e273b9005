#pragma once

#include "daxa/daxa.inl"

#if defined(__cplusplus)
#include <glm/glm.hpp>
#define SHARED_FUNCTION static inline
#else
#define SHARED_FUNCTION
#endif

#define GROUP_SIZE 32
#define BAND_COUNT (1u << 2)
#define FLAG_HIDDEN 0x4u

SHARED_FUNCTION daxa_u32 band_of(daxa_f32 depth)
{
    return min(daxa_u32(depth), BAND_COUNT - 1u);
}
