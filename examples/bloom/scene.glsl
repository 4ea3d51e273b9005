// Neon rings around a mirror ball, over wet tiles. The rings are far brighter than white.
#include "bloom.inl"

DAXA_DECL_PUSH_CONSTANT(ScenePush, push)
layout(location = 0) out vec4 color;

const vec3 CENTER = vec3(0, 1.95, 0);
const float BALL = 0.72;
const vec3 NEON[3] = {vec3(40, 13, 2.2), vec3(34, 1.8, 11), vec3(1.8, 15, 42)};

float distance_to_ball(vec3 origin, vec3 ray)
{
    float along = dot(CENTER - origin, ray);
    float square = BALL * BALL - dot(CENTER - origin, CENTER - origin) + along * along;
    return square > 0 && along > 0 ? along - sqrt(square) : 1e6;
}

// The light of the rings that a ray passes before `far`. `width` blurs them.
vec3 rings(vec3 origin, vec3 ray, float far, float width)
{
    vec3 light = vec3(0);
    for (int ring = 0; ring < 3; ring++)
    {
        float turn = 0.75 * sin(0.4 * push.seconds + 2.3 * ring + 0.9);
        float tilt = 0.95 * cos(0.3 * push.seconds + 2.0 * ring + 0.3);
        vec3 axis = vec3(sin(turn) * cos(tilt), sin(tilt), cos(turn) * cos(tilt));
        float t = dot(CENTER - origin, axis) / dot(ray, axis);
        if (!(t > 0 && t < 1e3)) continue;
        // The ring's point that is nearest to where the ray crosses its plane.
        vec3 offset = CENTER + normalize(origin + t * ray - CENTER) * (1.1 + 0.33 * ring) - origin;
        float along = dot(offset, ray), miss = length(offset - along * ray) / width;
        if (along > 0 && along < far) light += NEON[ring] * exp(-miss * miss) * 0.014 / width;
    }
    return light;
}

vec3 sky(vec3 ray)
{
    return vec3(0.002, 0.003, 0.009) + vec3(0.028, 0.012, 0.05) * exp(-9 * abs(ray.y));
}

vec3 trace(vec3 origin, vec3 ray)
{
    vec3 light = vec3(0), share = vec3(1);
    float width = 0.014;
    for (int bounce = 0; bounce < 3; bounce++)
    {
        float ball = distance_to_ball(origin, ray), ground = ray.y < 0 ? -origin.y / ray.y : 1e6;
        float t = min(ball, ground);
        light += share * rings(origin, ray, t, width);
        if (t >= 1e6) return light + share * sky(ray);
        vec3 at = origin + t * ray, normal = normalize(at - CENTER);
        if (ground < ball)
        {
            vec2 tile = mat2(0.8, 0.6, -0.6, 0.8) * at.xz * 0.9, edge = abs(fract(tile) - 0.5);
            float face = smoothstep(0.495, 0.475, max(edge.x, edge.y)), haze = 1 - exp(-t * t / 500);
            vec3 pool = vec3(0.11, 0.04, 0.15) / (1 + 0.35 * dot(at.xz, at.xz));
            light += share * mix(pool * (0.15 + face), sky(ray), haze);
            share *= 0.07 * face * (1 - haze);
            normal = normalize(vec3(0.012 * sin(7 * at.z + 2 * at.x + push.seconds), 1, 0));
        }
        else
        {
            float rim = pow(1 - abs(dot(ray, normal)), 3);
            light += share * rim * vec3(0.5, 0.35, 0.9);
            share *= 0.12 + 0.3 * rim;
        }
        origin = at + 1e-3 * normal;
        ray = reflect(ray, normal);
        width *= 2;
    }
    return light;
}

void main()
{
    color = vec4(0, 0, 0, 1);
    for (int corner = 0; corner < 4; corner++)
    {
        vec2 pixel = gl_FragCoord.xy + vec2(corner & 1, corner >> 1) * 0.5 - 0.25;
        vec2 screen = (pixel - push.size / 2) / push.size.y;
        color.rgb += trace(vec3(0, 1.45, 6.6), normalize(vec3(screen.x, -screen.y, -1.15))) / 4;
    }
}
