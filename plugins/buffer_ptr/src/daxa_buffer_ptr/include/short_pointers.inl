// Daxa 2's names with no prefix, for a file that asks for them.
#if DAXA_ENABLE_SHADER_NO_NAMESPACE + 0
#define BufferPtr(TYPE) daxa_BufferPtr(TYPE)
#define RWBufferPtr(TYPE) daxa_RWBufferPtr(TYPE)
#define id_to_address(ID) daxa_id_to_address(ID)
#endif
