@group(0) @binding(0) var<storage, read_write> item: array<u32>;

@compute @workgroup_size(1)
fn main() { item[0] += item[1]; }
