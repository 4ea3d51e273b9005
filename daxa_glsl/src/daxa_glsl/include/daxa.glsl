// The same as daxa.inl, which is all that any language needs.
#include <daxa/daxa.inl>
