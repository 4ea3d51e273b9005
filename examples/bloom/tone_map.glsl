#include "bloom.inl"

DAXA_DECL_PUSH_CONSTANT(ToneMapPush, push)
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main()
{
    vec3 scene = texture(daxa_sampler2D(push.images.scene, push.linear), uv).rgb;
    vec3 glow = texture(daxa_sampler2D(push.images.glow, push.linear), uv).rgb;
    vec3 light = mix(scene, glow * push.look.tint, push.look.strength);
    color = vec4(1 - exp(-light * push.look.exposure), 1);
}
