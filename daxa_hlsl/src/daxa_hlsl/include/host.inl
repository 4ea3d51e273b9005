// HLSL's typed handles, as `load_shared` sees them: it reads daxa::Texture2DId<T> as
// daxa_Texture2DId, which takes an image or a view.
#ifndef DAXA_HLSL_HOST_INL
#define DAXA_HLSL_HOST_INL

#define DAXA_HLSL_HANDLES(TEXTURE) \
    typedef __daxa_id(ImageViewId) daxa_##TEXTURE##Id; \
    typedef __daxa_index(ImageViewId) daxa_##TEXTURE##Index;

DAXA_HLSL_HANDLES(Texture1D)
DAXA_HLSL_HANDLES(Texture1DArray)
DAXA_HLSL_HANDLES(Texture2D)
DAXA_HLSL_HANDLES(Texture2DArray)
DAXA_HLSL_HANDLES(Texture2DMS)
DAXA_HLSL_HANDLES(Texture2DMSArray)
DAXA_HLSL_HANDLES(Texture3D)
DAXA_HLSL_HANDLES(TextureCube)
DAXA_HLSL_HANDLES(TextureCubeArray)
DAXA_HLSL_HANDLES(RWTexture1D)
DAXA_HLSL_HANDLES(RWTexture1DArray)
DAXA_HLSL_HANDLES(RWTexture2D)
DAXA_HLSL_HANDLES(RWTexture2DArray)
DAXA_HLSL_HANDLES(RWTexture3D)

#undef DAXA_HLSL_HANDLES

#endif
