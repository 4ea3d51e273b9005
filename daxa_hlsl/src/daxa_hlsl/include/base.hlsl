// The macros of Daxa in HLSL. Types and tables are in a module, so that a shader and all the
// modules that it imports share one daxa::BufferId, whichever of them include this file.
#ifndef DAXA_HLSL_BASE_HLSL
#define DAXA_HLSL_BASE_HLSL

#define DAXA_LANGUAGE DAXA_LANGUAGE_SLANG
#define DAXA_SHADERLANG DAXA_SHADERLANG_SLANG

__exported import "daxa/hlsl/module.slang";

// Daxa 2's names with no prefix, for a file that asks for them.
#if (DAXA_ENABLE_SHADER_NO_NAMESPACE + 0) || (DAXA_ENABLE_SHADER_NO_NAMESPACE_PRIMITIVES + 0)
using namespace daxa;
#endif

#define DAXA_DECL_PUSH_CONSTANT(STRUCT, NAME) [[vk::push_constant]] ConstantBuffer<STRUCT> NAME;
#define DAXA_DECL_UNIFORM_BUFFER(SLOT) [[vk::binding(SLOT, DAXA_UNIFORM_BUFFER_SET)]] cbuffer

// For debugging it is the module's function. The macro is variadic for the commas of generics.
#ifndef DAXA_DEBUG
#define daxa_assert(...) do {} while (false)
#endif

#define daxa_Texture1D(T, ID) (Texture1D<T>::get(ID))
#define daxa_Texture1DArray(T, ID) (Texture1DArray<T>::get(ID))
#define daxa_Texture2D(T, ID) (Texture2D<T>::get(ID))
#define daxa_Texture2DArray(T, ID) (Texture2DArray<T>::get(ID))
#define daxa_Texture2DMS(T, ID) (Texture2DMS<T>::get(ID))
#define daxa_Texture2DMSArray(T, ID) (Texture2DMSArray<T>::get(ID))
#define daxa_Texture3D(T, ID) (Texture3D<T>::get(ID))
#define daxa_TextureCube(T, ID) (TextureCube<T>::get(ID))
#define daxa_TextureCubeArray(T, ID) (TextureCubeArray<T>::get(ID))

#define daxa_RWTexture1D(T, ID) (RWTexture1D<T>::get(ID))
#define daxa_RWTexture1DArray(T, ID) (RWTexture1DArray<T>::get(ID))
#define daxa_RWTexture2D(T, ID) (RWTexture2D<T>::get(ID))
#define daxa_RWTexture2DArray(T, ID) (RWTexture2DArray<T>::get(ID))
#define daxa_RWTexture3D(T, ID) (RWTexture3D<T>::get(ID))

#define daxa_SamplerState(ID) (SamplerState::get(ID))
#define daxa_SamplerComparisonState(ID) (SamplerComparisonState::get(ID))

#define daxa_ByteAddressBuffer(ID) (ByteAddressBuffer::get(ID))
#define daxa_RWByteAddressBuffer(ID) (RWByteAddressBuffer::get(ID))
#define daxa_StructuredBuffer(T, ID) (StructuredBuffer<T>::get(ID))
#define daxa_RWStructuredBuffer(T, ID) (RWStructuredBuffer<T>::get(ID))

#endif
