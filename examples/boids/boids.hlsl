#include "boids.inl"

DAXA_DECL_PUSH_CONSTANT(Push, push)

static const float2 WORLD = float2(WIDTH, HEIGHT);

[numthreads(GROUP, 1, 1)]
void fly(uint index : SV_DispatchThreadID)
{
    if (index >= push.count)
        return;
    StructuredBuffer<Boid> flock = daxa_StructuredBuffer(Boid, push.before);
    Boid boid = flock[index];
    float2 follow = 0, avoid = 0;
    float seen = 0; // Never stays 0, since a boid sees itself.
    for (uint i = 0; i < push.count; i++)
    {
        Boid other = flock[i];
        float2 offset = other.position - boid.position;
        offset -= WORLD * round(offset / WORLD);
        float gap = length(offset), weight = max(1 - gap / SIGHT, 0);
        follow += weight * (COHESION * offset + ALIGNMENT * (other.velocity - boid.velocity));
        avoid -= SEPARATION * max(1 - gap / ROOM, 0) * offset / (gap + 1e-4);
        seen += weight;
    }
    boid.velocity = SPEED * normalize(boid.velocity + push.seconds * (follow / seen + avoid));
    boid.position = WORLD * frac((boid.position + push.seconds * boid.velocity) / WORLD);
    daxa_RWStructuredBuffer(Boid, push.after)[index] = boid;
}

struct Corner
{
    float4 position : SV_Position;
    float3 color : COLOR;
};

// Three vertices make a dart, in a colour that shows where it is heading.
Corner place(uint vertex : SV_VertexID)
{
    static const float2 dart[] = {float2(0.014, 0), float2(-0.007, 0.005), float2(-0.007, -0.005)};
    Boid boid = daxa_StructuredBuffer(Boid, push.after)[vertex / 3];
    float2 ahead = boid.velocity / SPEED, tip = dart[vertex % 3];
    float2 position = boid.position + tip.x * ahead + tip.y * float2(-ahead.y, ahead.x);
    float3 color = 0.6 + 0.4 * cos(atan2(ahead.y, ahead.x) + float3(0, 2.1, 4.2));
    return {float4(2 * position / WORLD - 1, 0, 1), color * color};
}

float4 paint(Corner corner) : SV_Target { return float4(corner.color, 1); }
