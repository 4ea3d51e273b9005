#include "scene.inl"

DAXA_DECL_PUSH_CONSTANT(Push, push)

#if DAXA_SHADER_STAGE == DAXA_SHADER_STAGE_VERTEX
#define VARYING out
#else
#define VARYING in
#endif
layout(location = 0) VARYING vec3 position;
layout(location = 1) VARYING vec3 normal;
layout(location = 2) VARYING vec2 uv;
layout(location = 3) flat VARYING int instance;

#if DAXA_SHADER_STAGE == DAXA_SHADER_STAGE_VERTEX

void main()
{
    Vertex vertex = deref_i(push.vertices, gl_VertexIndex);
    Object object = deref_i(push.objects, gl_InstanceIndex);
    vec3 core = clamp(vertex.position, object.roundness - 1, 1 - object.roundness);
    normal = normalize(vertex.position - core);
    position = object.center + object.radius * (core + object.roundness * normal);
    uv = vertex.uv;
    instance = gl_InstanceIndex;
    gl_Position = push.world_to_clip * vec4(position, 1);
}

#else

layout(location = 0) out vec4 pixel;
void main()
{
    // The texture is data like any other, so nothing is bound between objects.
    daxa_ImageViewId id = deref_i(push.objects, instance).albedo;
    vec3 albedo = texture(daxa_sampler2D(id, push.smooth_sampler), uv).rgb;

    vec3 n = normalize(normal), to_eye = normalize(push.eye - position);
    float sky = 0.06 + 0.05 * n.y, sun = max(dot(n, push.to_sun), 0);
    float gloss = pow(max(dot(n, normalize(to_eye + push.to_sun)), 0), 90);
    float fade = exp(-0.012 * dot(position.xz, position.xz));
    pixel = vec4(fade * (albedo * (sky + 1.1 * sun) + 0.7 * gloss * sun), 1);
}

#endif
