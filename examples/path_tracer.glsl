// Every stage of the path tracer. Paths bounce in a loop, so traces never nest.
#include "path_tracer.inl"
DAXA_DECL_PUSH_CONSTANT(Push, push)

const float PI = 3.14159265;

struct Hit
{
    float t; // Negative for a miss.
    vec3 normal;
    vec2 uv;
    uint object;
};

#if DAXA_SHADER_STAGE == DAXA_SHADER_STAGE_RAYGEN
layout(location = 0) rayPayloadEXT Hit hit;

const vec3 EYE = vec3(0, 2.6, 7.5), TARGET = vec3(0, 1, 0);
const vec3 SUN = normalize(vec3(-0.6, 0.65, 0.45)), SUNLIGHT = vec3(1.5, 1.3, 1);
uint state;

float random()
{
    state = state * 1664525u + 1013904223u;
    uint mixed = (state ^ state >> 15) * 2654435761u;
    return float((mixed ^ mixed >> 13) >> 8) / (1 << 24);
}

vec3 random_direction()
{
    float z = 2 * random() - 1, angle = 2 * PI * random();
    return vec3(sqrt(1 - z * z) * vec2(cos(angle), sin(angle)), z);
}

bool trace(vec3 origin, vec3 direction, uint flags)
{
    hit.t = 0;
    traceRayEXT(daxa_accelerationStructureEXT(push.scene), flags, 0xFF, 0, 0, 0, origin, 1e-3, direction, 100, 0);
    return hit.t >= 0;
}

vec3 follow_path(vec3 origin, vec3 direction)
{
    vec3 light = vec3(0), carried = vec3(1);
    for (int bounce = 0; bounce < 5; bounce++)
    {
        if (!trace(origin, direction, gl_RayFlagsNoneEXT))
            return light + carried * mix(vec3(0.55, 0.7, 0.9), vec3(0.1, 0.22, 0.6), sqrt(abs(direction.y)));
        Object object = deref_i(push.objects, hit.object);
        vec3 albedo = textureLod(daxa_sampler2D(object.albedo, push.repeat), hit.uv, 0).rgb;
        vec3 normal = faceforward(hit.normal, direction, hit.normal);
        origin += hit.t * direction + 2e-3 * normal;
        if (random() < object.gloss)
        {
            carried *= object.gloss == 1 ? albedo : vec3(1);
            direction = reflect(direction, normal);
            continue;
        }
        carried *= albedo;
        vec3 to_sun = normalize(SUN + 0.06 * random_direction());
        if (!trace(origin, to_sun, gl_RayFlagsTerminateOnFirstHitEXT | gl_RayFlagsSkipClosestHitShaderEXT))
            light += carried * SUNLIGHT * max(dot(normal, to_sun), 0);
        direction = normalize(normal + 0.999 * random_direction());
    }
    return light;
}

void main()
{
    ivec2 pixel = ivec2(gl_LaunchIDEXT.xy);
    state = (pixel.x + gl_LaunchSizeEXT.x * (pixel.y + gl_LaunchSizeEXT.y * push.sample_index)) * 2246822519u;
    state ^= state >> 16;
    vec2 place = (pixel + vec2(random(), random()) - vec2(gl_LaunchSizeEXT.xy) / 2) / gl_LaunchSizeEXT.y;
    vec3 forward = normalize(TARGET - EYE), right = normalize(cross(forward, vec3(0, 1, 0)));
    vec3 light = follow_path(EYE, normalize(1.7 * forward + place.x * right + place.y * cross(forward, right)));
    imageStore(daxa_image2D(push.total), pixel, imageLoad(daxa_image2D(push.total), pixel) + vec4(light, 1));
}

#elif DAXA_SHADER_STAGE == DAXA_SHADER_STAGE_MISS
layout(location = 0) rayPayloadInEXT Hit hit;

void main() { hit.t = -1; }

#elif DAXA_SHADER_STAGE == DAXA_SHADER_STAGE_INTERSECTION
// The unit sphere.
void main()
{
    vec3 origin = gl_ObjectRayOriginEXT, direction = gl_ObjectRayDirectionEXT;
    float a = dot(direction, direction), b = dot(origin, direction);
    float square = b * b - a * (dot(origin, origin) - 1);
    if (square > 0) reportIntersectionEXT((-b - sqrt(square)) / a, 0);
}

#else
layout(location = 0) rayPayloadInEXT Hit hit;
hitAttributeEXT vec2 weights;

void main()
{
    vec3 normal = gl_ObjectRayOriginEXT + gl_HitTEXT * gl_ObjectRayDirectionEXT;
    vec2 uv = vec2(atan(normal.z, normal.x) / (2 * PI), acos(clamp(normal.y, -1, 1)) / PI);
    if (gl_HitKindEXT != 0) // A triangle, and not the sphere.
    {
        daxa_BufferPtr(Vertex) corners = advance(deref_i(push.objects, gl_InstanceID).vertices, 3 * gl_PrimitiveID);
        Vertex a = deref_i(corners, 0), b = deref_i(corners, 1), c = deref_i(corners, 2);
        vec3 shares = vec3(1 - weights.x - weights.y, weights);
        normal = mat3(a.normal, b.normal, c.normal) * shares;
        uv = mat3x2(a.uv, b.uv, c.uv) * shares;
    }
    hit = Hit(gl_HitTEXT, normalize((normal * gl_WorldToObjectEXT).xyz), uv, gl_InstanceID);
}
#endif
