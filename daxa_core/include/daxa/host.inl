// What `load_shared` sees. Its parser knows the daxa_ number types by name, and three more
// that a plugin's host header can use:
//   __daxa_id(Class)      64 bits that take an id of that Python class
//   __daxa_index(Class)   32 bits that take the index of such an id
//   __daxa_pointer        64 bits that take a device address, or an id that has one
// A member whose type was declared as `struct [[daxa_reference]]` is a pointer too.
#ifndef DAXA_HOST_INL
#define DAXA_HOST_INL

#define DAXA_LANGUAGE DAXA_LANGUAGE_CPP

typedef __daxa_id(BufferId) daxa_BufferId;
typedef __daxa_id(ImageViewId) daxa_ImageViewId;
typedef __daxa_id(ImageViewId) daxa_ImageId;
typedef __daxa_id(SamplerId) daxa_SamplerId;
typedef __daxa_index(ImageViewId) daxa_ImageViewIndex;
typedef __daxa_index(SamplerId) daxa_SamplerIndex;
typedef __daxa_pointer daxa_DeviceAddress;

#define DAXA_DECL_PUSH_CONSTANT(STRUCT, NAME)
#define DAXA_DECL_UNIFORM_BUFFER(SLOT) struct

#endif
