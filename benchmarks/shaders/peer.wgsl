struct Item { total: u32, step: u32, pixel: vec2u }
struct Push { index: u32, extra: u32 }
struct Point { @builtin(position) position: vec4f, @location(0) @interpolate(flat) value: u32 }

var<immediate> push: Push;
@group(0) @binding(0) var<storage, read_write> items: array<Item>;
@group(0) @binding(0) var<storage, read> points: array<Item>;
@group(0) @binding(0) var<storage, read> source: array<vec4f>;
@group(0) @binding(1) var<storage, read_write> result: array<vec4f>;

@compute @workgroup_size(1)
fn add_bound() { items[0].total += items[0].step; }

@compute @workgroup_size(1)
fn add_indexed() { items[push.index].total += items[push.index].step + push.extra; }

fn point(item: Item) -> Point {
    return Point(vec4f(((vec2f(item.pixel) + 0.5) / 50 - 1) * vec2f(1, -1), 0, 1), item.step);
}

@vertex fn point_bound() -> Point { return point(points[0]); }
@vertex fn point_indexed() -> Point { return point(points[push.index]); }
@fragment fn color(input: Point) -> @location(0) u32 { return input.value; }

fn iterate(index: u32, steps: i32) {
    let x = source[index];
    var y = x;
    for (var i = 0; i < steps; i++) { y = y * y * 0.125 + x; }
    result[index] = y;
}

@compute @workgroup_size(256)
fn arithmetic(@builtin(global_invocation_id) thread: vec3u) { iterate(thread.x, 256); }

@compute @workgroup_size(256)
fn memory(@builtin(global_invocation_id) thread: vec3u) { iterate(thread.x, 1); }
