// Textures by id: Texture2D<T>::get(id), and typed handles such as daxa::Texture2DId<T>.
//
// All of HLSL's texture types are one generic type in Slang, _Texture. Extending that once
// compiles several times faster than extending each of them.

DAXA_TABLE(DAXA_SAMPLED_IMAGE_BINDING) __DynamicResource daxa_table_textures[];
DAXA_TABLE(DAXA_STORAGE_IMAGE_BINDING) __DynamicResource daxa_table_images[];
DAXA_TABLE(DAXA_STORAGE_IMAGE_BINDING) globallycoherent __DynamicResource daxa_table_coherent_images[];
// Slang ignores [format] on such a table, so the frontend gives this one its texel's format.
DAXA_TABLE(DAXA_STORAGE_IMAGE_BINDING) __DynamicResource daxa_table_formatted_images[];

namespace daxa
{
    interface ITexture
    {
        static This get<View : IImageView>(View view);
        static This get_coherent<View : IImageView>(View view);
        static This get_formatted<View : IImageView>(View view);
    }
}

// A sampled image (access 0) has no format in the shader and is never written, so its three
// getters are alike. The conditions are constants, and only one table is left in the result.
extension<T : ITexelElement, Shape : __ITextureShape, int isArray, int isMS, int samples, int access, int isShadow, int format>
_Texture<T, Shape, isArray, isMS, samples, access, isShadow, 0, format> : daxa::ITexture
{
    [ForceInline] static This get<View : daxa::IImageView>(View view)
    {
        if (access == 0) return daxa_table_textures[view.index()].as<This>();
        return daxa_table_images[view.index()].as<This>();
    }

    [ForceInline] static This get_coherent<View : daxa::IImageView>(View view)
    {
        if (access == 0) return get(view);
        return daxa_table_coherent_images[view.index()].as<This>();
    }

    [ForceInline] static This get_formatted<View : daxa::IImageView>(View view)
    {
        let has_atomics = T is uint || T is int || T is float || T is uint64_t || T is int64_t;
        if (access == 0 || !has_atomics) return get(view);
        return daxa_table_formatted_images[view.index()].as<This>();
    }
}

#define DAXA_HANDLE(NAME, VIEW, FIELD) \
    struct NAME<Texture : ITexture> \
    { \
        VIEW FIELD; \
        [ForceInline] Texture get() { return Texture::get(FIELD); } \
        [ForceInline] Texture get_coherent() { return Texture::get_coherent(FIELD); } \
        [ForceInline] Texture get_formatted() { return Texture::get_formatted(FIELD); } \
    };

#define DAXA_HANDLES(TEXTURE) \
    typealias TEXTURE##Id<T : ITexelElement> = TextureId<TEXTURE<T>>; \
    typealias TEXTURE##Index<T : ITexelElement> = TextureIndex<TEXTURE<T>>;

namespace daxa
{
    DAXA_HANDLE(TextureId, ImageViewId, id)
    DAXA_HANDLE(TextureIndex, ImageViewIndex, index)

    DAXA_HANDLES(Texture1D)
    DAXA_HANDLES(Texture1DArray)
    DAXA_HANDLES(Texture2D)
    DAXA_HANDLES(Texture2DArray)
    DAXA_HANDLES(Texture2DMS)
    DAXA_HANDLES(Texture2DMSArray)
    DAXA_HANDLES(Texture3D)
    DAXA_HANDLES(TextureCube)
    DAXA_HANDLES(TextureCubeArray)
    DAXA_HANDLES(RWTexture1D)
    DAXA_HANDLES(RWTexture1DArray)
    DAXA_HANDLES(RWTexture2D)
    DAXA_HANDLES(RWTexture2DArray)
    DAXA_HANDLES(RWTexture3D)
}
