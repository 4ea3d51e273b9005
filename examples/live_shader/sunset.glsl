// Change a number and save, while live_shader.py runs.
#include "live.inl"

#define RIDGES 6

float ridge(float x)
{
    float height = 0;
    for (float scale = 1; scale < 64; scale *= 2)
        height += (0.6 - abs(sin(1.1 * x * scale + scale))) / scale;
    return height;
}

layout(location = 0) out vec4 pixel;
void main()
{
    vec2 at = gl_FragCoord.xy / frame.size.y;
    float to_sun = distance(at, frame.mouse / frame.size.y);

    vec3 haze = vec3(0.95, 0.3, 0.14) + vec3(0.3, 0.3, 0.08) * exp(-5 * to_sun);
    vec3 color = mix(vec3(0.05, 0.04, 0.2), haze, smoothstep(-0.15, 0.55, at.y));
    color += vec3(1, 0.75, 0.4) * (0.5 * exp(-9 * to_sun) + 1 - smoothstep(0.06, 0.065, to_sun));

    for (int i = 1; i <= RIDGES; i++)
    {
        float near = float(i) / RIDGES;
        float x = at.x * (4 - 2.4 * near) + 7 * i + 0.2 * frame.seconds * near;
        float depth = at.y - (0.42 + 0.44 * near - 0.07 * ridge(x));
        float mist = (1 - near) * (1 - near) * (0.65 + 2.5 * depth);
        vec3 rock = mix(vec3(0.012, 0.008, 0.035), haze * vec3(0.8, 0.7, 1.4), min(mist, 1));
        color = mix(color, rock, clamp(depth * frame.size.y, 0, 1));
    }
    pixel = vec4(color, 1);
}
