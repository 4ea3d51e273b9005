// The one header that a shared file includes. It means the same in every language.
#ifndef DAXA_DAXA_INL
#define DAXA_DAXA_INL

#include <daxa/constants.inl>
// Generated: the language's own types, then each plugin's automatic headers.
#include <daxa/automatic.inl>

#endif
