struct Vertex { float4 position : SV_Position; };
struct Factors { float edges[3] : SV_TessFactor; float inside : SV_InsideTessFactor; };
struct Payload { uint value; };
groupshared Payload task_payload;

[shader("compute")] [numthreads(1, 1, 1)]
void compute() {}

[shader("vertex")]
Vertex vertex(uint index : SV_VertexID) { return {float4(index)}; }

Factors factors() { return {{1, 1, 1}, 1}; }

[shader("hull")] [domain("tri")] [partitioning("integer")] [outputtopology("triangle_cw")]
[outputcontrolpoints(3)] [patchconstantfunc("factors")]
Vertex hull(InputPatch<Vertex, 3> patch, uint index : SV_OutputControlPointID) { return patch[index]; }

[shader("domain")] [domain("tri")]
Vertex domain(Factors unused, float3 at : SV_DomainLocation, const OutputPatch<Vertex, 3> patch)
{
    return {patch[0].position * at.x};
}

[shader("geometry")] [maxvertexcount(1)]
void geometry(point Vertex input[1], inout PointStream<Vertex> stream) { stream.Append(input[0]); }

[shader("pixel")]
float4 fragment() : SV_Target { return 1; }

[shader("amplification"), numthreads(1, 1, 1)]
void task() { DispatchMesh(1, 1, 1, task_payload); }

[shader("mesh")] [outputtopology("triangle")] [numthreads(1, 1, 1)]
void mesh(OutputVertices<Vertex, 3> vertices, OutputIndices<uint3, 1> triangles)
{
    SetMeshOutputCounts(3, 1);
    vertices[0] = {float4(0)};
    triangles[0] = uint3(0, 1, 2);
}

[shader("raygeneration")]
func raygen() { Payload payload = {0}; CallShader(0, payload); }

[shader("anyhit")]
void any_hit(inout Payload payload, BuiltInTriangleIntersectionAttributes hit) { IgnoreHit(); }

[shader("closesthit")]
void closest_hit(inout Payload payload, BuiltInTriangleIntersectionAttributes hit) { payload.value = 1; }

[shader("miss")]
void miss(inout Payload payload) { payload.value = 2; }

[shader("intersection")]
void intersection() { Payload attributes = {3}; ReportHit(1, 0, attributes); }

[shader("callable")]
void callable(inout Payload payload) { payload.value = 4; }
