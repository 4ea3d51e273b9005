// Daxa's types and tables, as one module. With no `module` line, all of it is public.
//
// Every table is named daxa_table_*: the frontend marks each access to one as non-uniform.
#include <daxa/constants.inl>

#define DAXA_TABLE(BINDING) [[vk::binding(BINDING, DAXA_GPU_TABLE_SET_BINDING)]]

#include <daxa/hlsl/numbers.slang>
#include <daxa/hlsl/ids.slang>
#include <daxa/hlsl/buffers.slang>
#include <daxa/hlsl/textures.slang>

// Debugging reports this format as a fault. Slang would give a macro's statement no line of the user's.
[ForceInline] void daxa_assert(bool daxa_holds) { if (!daxa_holds) printf("daxa_assert"); }
