// Each number type twice: as daxa_u32vec2, and as daxa::u32vec2.

#define DAXA_ALIAS(NAME, ...) \
    typealias daxa_##NAME = __VA_ARGS__; \
    namespace daxa { typealias NAME = daxa_##NAME; }

#define DAXA_NUMBER(NAME, T) \
    DAXA_ALIAS(NAME, T) \
    DAXA_ALIAS(NAME##vec1, T) \
    DAXA_ALIAS(NAME##vec2, vector<T, 2>) \
    DAXA_ALIAS(NAME##vec3, vector<T, 3>) \
    DAXA_ALIAS(NAME##vec4, vector<T, 4>)

DAXA_NUMBER(b32, bool)
DAXA_NUMBER(i8, int8_t)
DAXA_NUMBER(u8, uint8_t)
DAXA_NUMBER(i16, int16_t)
DAXA_NUMBER(u16, uint16_t)
DAXA_NUMBER(i32, int)
DAXA_NUMBER(u32, uint)
DAXA_NUMBER(i64, int64_t)
DAXA_NUMBER(u64, uint64_t)
DAXA_NUMBER(f16, half)
DAXA_NUMBER(f32, float)
DAXA_NUMBER(f64, double)

// matCxR names its columns first, and HLSL its rows.
#define DAXA_MATRICES(NAME, T, COLUMNS) \
    DAXA_ALIAS(NAME##x2, matrix<T, 2, COLUMNS>) \
    DAXA_ALIAS(NAME##x3, matrix<T, 3, COLUMNS>) \
    DAXA_ALIAS(NAME##x4, matrix<T, 4, COLUMNS>)

DAXA_MATRICES(f32mat2, float, 2)
DAXA_MATRICES(f32mat3, float, 3)
DAXA_MATRICES(f32mat4, float, 4)
DAXA_MATRICES(f64mat2, double, 2)
DAXA_MATRICES(f64mat3, double, 3)
DAXA_MATRICES(f64mat4, double, 4)

DAXA_ALIAS(DeviceAddress, uint64_t)
