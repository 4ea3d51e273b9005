// The ids of acceleration structures, as `load_shared` sees them.
#ifndef DAXA_RAYTRACING_INL
#define DAXA_RAYTRACING_INL

typedef __daxa_id(TlasId) daxa_TlasId;
typedef __daxa_id(BlasId) daxa_BlasId;

#endif
