// daxa/daxa.hlsl, daxa.hlsl and daxa/daxa.slang: other names for daxa/daxa.inl.
#include <daxa/daxa.inl>
