// Daxa's names for GLSL's numbers. A matCxR has C columns and R rows.
#ifndef DAXA_NUMBERS_GLSL
#define DAXA_NUMBERS_GLSL

#define daxa_b32 bool
#define daxa_b32vec1 bool
#define daxa_b32vec2 bvec2
#define daxa_b32vec3 bvec3
#define daxa_b32vec4 bvec4

#define daxa_f16 float16_t
#define daxa_f16vec1 float16_t
#define daxa_f16vec2 f16vec2
#define daxa_f16vec3 f16vec3
#define daxa_f16vec4 f16vec4

#define daxa_f32 float
#define daxa_f32vec1 float
#define daxa_f32vec2 vec2
#define daxa_f32vec3 vec3
#define daxa_f32vec4 vec4

#define daxa_f64 double
#define daxa_f64vec1 double
#define daxa_f64vec2 dvec2
#define daxa_f64vec3 dvec3
#define daxa_f64vec4 dvec4

#define daxa_i8 int8_t
#define daxa_i8vec1 int8_t
#define daxa_i8vec2 i8vec2
#define daxa_i8vec3 i8vec3
#define daxa_i8vec4 i8vec4

#define daxa_i16 int16_t
#define daxa_i16vec1 int16_t
#define daxa_i16vec2 i16vec2
#define daxa_i16vec3 i16vec3
#define daxa_i16vec4 i16vec4

#define daxa_i32 int
#define daxa_i32vec1 int
#define daxa_i32vec2 ivec2
#define daxa_i32vec3 ivec3
#define daxa_i32vec4 ivec4

#define daxa_i64 int64_t
#define daxa_i64vec1 int64_t
#define daxa_i64vec2 i64vec2
#define daxa_i64vec3 i64vec3
#define daxa_i64vec4 i64vec4

#define daxa_u8 uint8_t
#define daxa_u8vec1 uint8_t
#define daxa_u8vec2 u8vec2
#define daxa_u8vec3 u8vec3
#define daxa_u8vec4 u8vec4

#define daxa_u16 uint16_t
#define daxa_u16vec1 uint16_t
#define daxa_u16vec2 u16vec2
#define daxa_u16vec3 u16vec3
#define daxa_u16vec4 u16vec4

#define daxa_u32 uint
#define daxa_u32vec1 uint
#define daxa_u32vec2 uvec2
#define daxa_u32vec3 uvec3
#define daxa_u32vec4 uvec4

#define daxa_u64 uint64_t
#define daxa_u64vec1 uint64_t
#define daxa_u64vec2 u64vec2
#define daxa_u64vec3 u64vec3
#define daxa_u64vec4 u64vec4

#define daxa_f32mat2x2 mat2x2
#define daxa_f32mat2x3 mat2x3
#define daxa_f32mat2x4 mat2x4
#define daxa_f32mat3x2 mat3x2
#define daxa_f32mat3x3 mat3x3
#define daxa_f32mat3x4 mat3x4
#define daxa_f32mat4x2 mat4x2
#define daxa_f32mat4x3 mat4x3
#define daxa_f32mat4x4 mat4x4

#define daxa_f64mat2x2 dmat2x2
#define daxa_f64mat2x3 dmat2x3
#define daxa_f64mat2x4 dmat2x4
#define daxa_f64mat3x2 dmat3x2
#define daxa_f64mat3x3 dmat3x3
#define daxa_f64mat3x4 dmat3x4
#define daxa_f64mat4x2 dmat4x2
#define daxa_f64mat4x3 dmat4x3
#define daxa_f64mat4x4 dmat4x4

#endif
