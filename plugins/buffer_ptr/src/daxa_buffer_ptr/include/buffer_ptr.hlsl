// Buffer pointers in HLSL are Slang's own, so no type needs declaring.
#ifndef DAXA_BUFFER_PTR_HLSL
#define DAXA_BUFFER_PTR_HLSL

__exported import "daxa/buffer_ptr.slang";

#define DAXA_DECL_BUFFER_PTR(T)
#define DAXA_DECL_BUFFER_PTR_ALIGN(T, ALIGNMENT)
#define DAXA_FWD_DECL_BUFFER_PTR(T)
#define DAXA_DECL_BUFFER_REFERENCE struct
#define DAXA_DECL_BUFFER_REFERENCE_ALIGN(ALIGNMENT) struct

// Both are plain pointers, since shaders written for Daxa write through either. The frontend
// finds the read-only ones by preprocessing once with a mark in their place.
#ifdef DAXA_READ_ONLY_POINTER
#define daxa_BufferPtr(T) DAXA_READ_ONLY_POINTER
#else
#define daxa_BufferPtr(T) Ptr<T>
#endif
#define daxa_RWBufferPtr(T) Ptr<T>

#define deref(POINTER) (*(POINTER))
#define deref_i(POINTER, INDEX) ((POINTER)[INDEX])
#define as_address(POINTER) ((uint64_t)(POINTER))
#define daxa_id_to_address(ID) ((ID).device_address())

#endif
