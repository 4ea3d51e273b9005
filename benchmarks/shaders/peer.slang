struct Item { uint total; uint step; uint2 pixel; };
struct Point
{
    float4 position : SV_Position;
    float size : SV_PointSize;
    nointerpolation uint value : VALUE;
};

[shader("compute")] [numthreads(1, 1, 1)]
void add_bound(RWStructuredBuffer<Item> item, uniform uint extra) { item[0].total += item[0].step + extra; }

[shader("compute")] [numthreads(1, 1, 1)]
void add_pointer(uniform Item* item, uniform uint extra) { item->total += item->step + extra; }

Point point_of(Item item)
{
    return { float4(((item.pixel + 0.5) / 50 - 1) * float2(1, -1), 0, 1), 1, item.step };
}

[shader("vertex")] Point point_bound(StructuredBuffer<Item> item) { return point_of(item[0]); }
[shader("vertex")] Point point_pointer(uniform Item* item) { return point_of(*item); }
[shader("fragment")] uint color(nointerpolation uint value : VALUE) : SV_Target { return value; }

float4 iterate(float4 x, int steps)
{
    float4 y = x;
    for (int i = 0; i < steps; i++)
        y = y * y * 0.125 + x;
    return y;
}

[shader("compute")] [numthreads(256, 1, 1)]
void arithmetic(uint3 thread : SV_DispatchThreadID, StructuredBuffer<float4> source, RWStructuredBuffer<float4> target)
{
    target[thread.x] = iterate(source[thread.x], 256);
}

[shader("compute")] [numthreads(256, 1, 1)]
void memory(uint3 thread : SV_DispatchThreadID, StructuredBuffer<float4> source, RWStructuredBuffer<float4> target)
{
    target[thread.x] = iterate(source[thread.x], 1);
}
