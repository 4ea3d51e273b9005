// Draws ImGui's triangles. It needs no 64-bit integers, so it runs on every device.
#include <daxa/daxa.inl>

// What `flags` says of the texture and of the target.
#define GREY 1
#define OPAQUE 2
#define LINEAR_TEXTURE 4
#define LINEAR_TARGET 8

struct Push
{
    // From ImGui's units to clip space.
    daxa_f32vec2 scale;
    daxa_u32 vertices;
    daxa_ImageViewIndex image;
    daxa_SamplerIndex filtering;
    daxa_u32 flags;
    // The value that shows as black, and the factor that makes the highest one white.
    daxa_f32 low;
    daxa_f32 gain;
    daxa_f32 mip;
    // Of a 3D image: where it is cut, from 0 to 1.
    daxa_f32 depth;
};
DAXA_DECL_PUSH_CONSTANT(Push, push)

#if DAXA_SHADER && DAXA_SHADER_STAGE == DAXA_SHADER_STAGE_VERTEX

struct Vertex { vec2 position; vec2 uv; uint color; };
layout(scalar, set = DAXA_GPU_TABLE_SET_BINDING, binding = DAXA_STORAGE_BUFFER_BINDING)
readonly buffer Vertices { Vertex at[]; } buffers[];

layout(location = 0) out vec2 uv;
layout(location = 1) out vec4 tint;

void main()
{
    Vertex vertex = buffers[push.vertices].at[gl_VertexIndex];
    gl_Position = vec4(vertex.position * push.scale - 1, 0, 1);
    uv = vertex.uv;
    tint = unpackUnorm4x8(vertex.color);
}

#elif DAXA_SHADER

layout(location = 0) in vec2 uv;
layout(location = 1) in vec4 tint;
layout(location = 0) out vec4 color;

// TEXTURE is the macro for the image's kind, such as daxa_usampler3D. DIMENSIONS is 0 for a
// multisampled image, whose first sample is shown.
vec4 fetch()
{
#if DIMENSIONS == 0
    ivec2 size = textureSize(TEXTURE(push.image, push.filtering));
    ivec2 texel = clamp(ivec2(uv * size), ivec2(0), size - 1);
    return vec4(texelFetch(TEXTURE(push.image, push.filtering), texel, 0));
#elif DIMENSIONS == 1
    return vec4(textureLod(TEXTURE(push.image, push.filtering), uv.x, push.mip));
#elif DIMENSIONS == 2
    return vec4(textureLod(TEXTURE(push.image, push.filtering), uv, push.mip));
#else
    return vec4(textureLod(TEXTURE(push.image, push.filtering), vec3(uv, push.depth), push.mip));
#endif
}

vec3 to_srgb(vec3 c)
{
    return mix(1.055 * pow(c, vec3(1 / 2.4)) - 0.055, 12.92 * c, lessThan(c, vec3(0.0031308)));
}

vec3 to_linear(vec3 c)
{
    return mix(pow((c + 0.055) / 1.055, vec3(2.4)), c / 12.92, lessThan(c, vec3(0.04045)));
}

bool has(uint flag) { return (push.flags & flag) != 0; }

void main()
{
    vec4 texel = fetch();
    vec3 rgb = clamp(((has(GREY) ? texel.rrr : texel.rgb) - push.low) * push.gain, 0, 1);
    // ImGui's colours are sRGB, so the two are multiplied as such.
    rgb = tint.rgb * (has(LINEAR_TEXTURE) ? to_srgb(rgb) : rgb);
    float alpha = tint.a * (has(OPAQUE) ? 1 : clamp(texel.a, 0, 1));
    color = vec4(has(LINEAR_TARGET) ? to_linear(rgb) : rgb, alpha);
}

#endif
