// Buffer pointers in GLSL: a pointer is a buffer reference with one field, `value`.
#ifndef DAXA_BUFFER_PTR_GLSL
#define DAXA_BUFFER_PTR_GLSL

// The GLSL frontend turns daxa_block_align and daxa_element_align into an alignment that fits
// the content. With the latter, `pointer + 1` is the next element of an array.
#define DAXA_DECL_BUFFER_REFERENCE_ALIGN(ALIGNMENT) \
    layout(buffer_reference, scalar, buffer_reference_align = daxa_block_align(ALIGNMENT)) buffer
#define DAXA_DECL_BUFFER_REFERENCE DAXA_DECL_BUFFER_REFERENCE_ALIGN(4)

// Two steps, so that daxa_u32 becomes uint before it is pasted.
#define _DAXA_POINTER_NAME(PREFIX, TYPE) PREFIX##TYPE
#define daxa_BufferPtr(TYPE) _DAXA_POINTER_NAME(daxa_BufferPtr_, TYPE)
#define daxa_RWBufferPtr(TYPE) _DAXA_POINTER_NAME(daxa_RWBufferPtr_, TYPE)

#define _DAXA_POINTER_LAYOUT(ALIGNMENT) \
    layout(buffer_reference, scalar, buffer_reference_align = daxa_element_align(ALIGNMENT))
#define DAXA_DECL_BUFFER_PTR_ALIGN(TYPE, ALIGNMENT) \
    _DAXA_POINTER_LAYOUT(ALIGNMENT) readonly buffer daxa_BufferPtr(TYPE) { TYPE value; }; \
    _DAXA_POINTER_LAYOUT(ALIGNMENT) buffer daxa_RWBufferPtr(TYPE) { TYPE value; };
#define DAXA_DECL_BUFFER_PTR(TYPE) DAXA_DECL_BUFFER_PTR_ALIGN(TYPE, 4)
#define DAXA_FWD_DECL_BUFFER_PTR(TYPE) \
    layout(buffer_reference) buffer daxa_BufferPtr(TYPE); \
    layout(buffer_reference) buffer daxa_RWBufferPtr(TYPE);

#define deref(POINTER) (POINTER).value
#define advance(POINTER, COUNT) ((POINTER) + (COUNT))
#define deref_i(POINTER, INDEX) advance(POINTER, INDEX).value
#define as_address(POINTER) uint64_t(POINTER)

layout(scalar, set = DAXA_GPU_TABLE_SET_BINDING, binding = DAXA_BUFFER_DEVICE_ADDRESS_BUFFER_BINDING)
restrict readonly buffer daxa_AddressTable { daxa_u64 daxa_address_table[]; };

daxa_u64 daxa_id_to_address(daxa_BufferId _id) { return daxa_address_table[daxa_buffer_id_to_index(_id)]; }

// Pointers to the built-in types.
#define _DAXA_DECL_234(PREFIX, ALIGNMENT) \
    DAXA_DECL_BUFFER_PTR_ALIGN(PREFIX##2, ALIGNMENT) \
    DAXA_DECL_BUFFER_PTR_ALIGN(PREFIX##3, ALIGNMENT) \
    DAXA_DECL_BUFFER_PTR_ALIGN(PREFIX##4, ALIGNMENT)
#define _DAXA_DECL_NUMBER(SCALAR, VECTOR, ALIGNMENT) \
    DAXA_DECL_BUFFER_PTR_ALIGN(SCALAR, ALIGNMENT) _DAXA_DECL_234(VECTOR, ALIGNMENT)

_DAXA_DECL_NUMBER(int8_t, i8vec, 1)
_DAXA_DECL_NUMBER(uint8_t, u8vec, 1)
_DAXA_DECL_NUMBER(int16_t, i16vec, 2)
_DAXA_DECL_NUMBER(uint16_t, u16vec, 2)
_DAXA_DECL_NUMBER(float16_t, f16vec, 2)
_DAXA_DECL_NUMBER(bool, bvec, 4)
_DAXA_DECL_NUMBER(int, ivec, 4)
_DAXA_DECL_NUMBER(uint, uvec, 4)
_DAXA_DECL_NUMBER(float, vec, 4)
_DAXA_DECL_NUMBER(int64_t, i64vec, 8)
_DAXA_DECL_NUMBER(uint64_t, u64vec, 8)
_DAXA_DECL_NUMBER(double, dvec, 8)
_DAXA_DECL_234(mat2x, 4)
_DAXA_DECL_234(mat3x, 4)
_DAXA_DECL_234(mat4x, 4)
_DAXA_DECL_234(dmat2x, 8)
_DAXA_DECL_234(dmat3x, 8)
_DAXA_DECL_234(dmat4x, 8)
DAXA_DECL_BUFFER_PTR_ALIGN(daxa_BufferId, 8)
DAXA_DECL_BUFFER_PTR_ALIGN(daxa_ImageViewId, 8)
DAXA_DECL_BUFFER_PTR_ALIGN(daxa_SamplerId, 8)
DAXA_DECL_BUFFER_PTR(daxa_ImageViewIndex)
DAXA_DECL_BUFFER_PTR(daxa_SamplerIndex)

// GLSL's other spellings of those types.
#define daxa_BufferPtr_int32_t daxa_BufferPtr_int
#define daxa_RWBufferPtr_int32_t daxa_RWBufferPtr_int
#define daxa_BufferPtr_uint32_t daxa_BufferPtr_uint
#define daxa_RWBufferPtr_uint32_t daxa_RWBufferPtr_uint
#define daxa_BufferPtr_float32_t daxa_BufferPtr_float
#define daxa_RWBufferPtr_float32_t daxa_RWBufferPtr_float
#define daxa_BufferPtr_float64_t daxa_BufferPtr_double
#define daxa_RWBufferPtr_float64_t daxa_RWBufferPtr_double
#define daxa_BufferPtr_mat2 daxa_BufferPtr_mat2x2
#define daxa_RWBufferPtr_mat2 daxa_RWBufferPtr_mat2x2
#define daxa_BufferPtr_mat3 daxa_BufferPtr_mat3x3
#define daxa_RWBufferPtr_mat3 daxa_RWBufferPtr_mat3x3
#define daxa_BufferPtr_mat4 daxa_BufferPtr_mat4x4
#define daxa_RWBufferPtr_mat4 daxa_RWBufferPtr_mat4x4
#define daxa_BufferPtr_dmat2 daxa_BufferPtr_dmat2x2
#define daxa_RWBufferPtr_dmat2 daxa_RWBufferPtr_dmat2x2
#define daxa_BufferPtr_dmat3 daxa_BufferPtr_dmat3x3
#define daxa_RWBufferPtr_dmat3 daxa_RWBufferPtr_dmat3x3
#define daxa_BufferPtr_dmat4 daxa_BufferPtr_dmat4x4
#define daxa_RWBufferPtr_dmat4 daxa_RWBufferPtr_dmat4x4

#endif
