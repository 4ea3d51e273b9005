// Accessors are for GLSL. Elsewhere they declare nothing, so a shared file may hold them.
#ifndef DAXA_IMAGE_ACCESSORS_INL
#define DAXA_IMAGE_ACCESSORS_INL

#define DAXA_DECL_IMAGE_ACCESSOR(TYPE, QUALIFIERS, NAME)
#define DAXA_DECL_IMAGE_ACCESSOR_WITH_FORMAT(TYPE, FORMAT, QUALIFIERS, NAME)

#endif
