// Buffer pointers on the host: a pointer is an address, and needs no declaration.
#ifndef DAXA_BUFFER_PTR_INL
#define DAXA_BUFFER_PTR_INL

#define daxa_BufferPtr(TYPE) __daxa_pointer
#define daxa_RWBufferPtr(TYPE) __daxa_pointer

#define DAXA_DECL_BUFFER_PTR(TYPE)
#define DAXA_DECL_BUFFER_PTR_ALIGN(TYPE, ALIGNMENT)
#define DAXA_FWD_DECL_BUFFER_PTR(TYPE)

// The block that a reference points to is a struct here, and a field of its type a pointer.
#define DAXA_DECL_BUFFER_REFERENCE struct [[daxa_reference]]
#define DAXA_DECL_BUFFER_REFERENCE_ALIGN(ALIGNMENT) DAXA_DECL_BUFFER_REFERENCE

#endif
