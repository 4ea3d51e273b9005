[shader("compute")] [numthreads(1, 1, 1)]
void add(RWStructuredBuffer<uint> item) { item[0] += item[1]; }
