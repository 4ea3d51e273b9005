// Daxa 2's names with no prefix, for a file that asks for them. GLSL knows some as keywords, but
// a pointer's name is pasted from the type's, so each must end as the same word as its daxa_ twin.
#if DAXA_ENABLE_SHADER_NO_NAMESPACE + 0
#define BufferId daxa_BufferId
#define ImageViewId daxa_ImageViewId
#define SamplerId daxa_SamplerId
#endif

#if (DAXA_ENABLE_SHADER_NO_NAMESPACE + 0) || (DAXA_ENABLE_SHADER_NO_NAMESPACE_PRIMITIVES + 0)
#define b32 daxa_b32
#define b32vec1 daxa_b32vec1
#define b32vec2 daxa_b32vec2
#define b32vec3 daxa_b32vec3
#define b32vec4 daxa_b32vec4
#define i32 daxa_i32
#define i32vec1 daxa_i32vec1
#define i32vec2 daxa_i32vec2
#define i32vec3 daxa_i32vec3
#define i32vec4 daxa_i32vec4
#define u32 daxa_u32
#define u32vec1 daxa_u32vec1
#define u32vec2 daxa_u32vec2
#define u32vec3 daxa_u32vec3
#define u32vec4 daxa_u32vec4
#define i64 daxa_i64
#define i64vec1 daxa_i64vec1
#define u64 daxa_u64
#define u64vec1 daxa_u64vec1
#define f32 daxa_f32
#define f32vec1 daxa_f32vec1
#define f32vec2 daxa_f32vec2
#define f32vec3 daxa_f32vec3
#define f32vec4 daxa_f32vec4
#define f64 daxa_f64
#define f64vec1 daxa_f64vec1
#define f64vec2 daxa_f64vec2
#define f64vec3 daxa_f64vec3
#define f64vec4 daxa_f64vec4
#define f32mat2x2 daxa_f32mat2x2
#define f32mat2x3 daxa_f32mat2x3
#define f32mat2x4 daxa_f32mat2x4
#define f32mat3x2 daxa_f32mat3x2
#define f32mat3x3 daxa_f32mat3x3
#define f32mat3x4 daxa_f32mat3x4
#define f32mat4x2 daxa_f32mat4x2
#define f32mat4x3 daxa_f32mat4x3
#define f32mat4x4 daxa_f32mat4x4
#endif
