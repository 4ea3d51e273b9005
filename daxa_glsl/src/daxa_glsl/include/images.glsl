// From ids to GLSL's images, textures and samplers. GLSL cannot hold one of those in a variable,
// so keep the id, and write the macro where the image is used.
#ifndef DAXA_IMAGES_GLSL
#define DAXA_IMAGES_GLSL

#define DAXA_STORAGE_IMAGE_LAYOUT \
    layout(set = DAXA_GPU_TABLE_SET_BINDING, binding = DAXA_STORAGE_IMAGE_BINDING)
#define DAXA_STORAGE_IMAGE_LAYOUT_WITH_FORMAT(FORMAT) \
    layout(FORMAT, set = DAXA_GPU_TABLE_SET_BINDING, binding = DAXA_STORAGE_IMAGE_BINDING)
#define DAXA_SAMPLED_IMAGE_LAYOUT \
    layout(set = DAXA_GPU_TABLE_SET_BINDING, binding = DAXA_SAMPLED_IMAGE_BINDING)
#define DAXA_SAMPLER_LAYOUT layout(set = DAXA_GPU_TABLE_SET_BINDING, binding = DAXA_SAMPLER_BINDING)

// Each type sees the same descriptors through an array of its own. Unused arrays are dropped.
#define _DAXA_DECL_TABLE(LAYOUT, TYPE) LAYOUT uniform TYPE daxa_##TYPE##_table[];
#define _DAXA_DECL_TABLES(IMAGE, TEXTURE) \
    _DAXA_DECL_TABLE(DAXA_STORAGE_IMAGE_LAYOUT, IMAGE) \
    _DAXA_DECL_TABLE(DAXA_STORAGE_IMAGE_LAYOUT, i##IMAGE) \
    _DAXA_DECL_TABLE(DAXA_STORAGE_IMAGE_LAYOUT, u##IMAGE) \
    _DAXA_DECL_TABLE(DAXA_SAMPLED_IMAGE_LAYOUT, TEXTURE) \
    _DAXA_DECL_TABLE(DAXA_SAMPLED_IMAGE_LAYOUT, i##TEXTURE) \
    _DAXA_DECL_TABLE(DAXA_SAMPLED_IMAGE_LAYOUT, u##TEXTURE)
#define _DAXA_VIEW(TABLE, ID) TABLE[nonuniformEXT(daxa_image_view_id_to_index(ID))]
// Metal has separate types for depth textures, and an array that is compared with gets that type.
// So shadow samplers have arrays of their own, or colour textures would be read as grey there.
#define _DAXA_DECL_DEPTH_TABLE(TYPE) DAXA_SAMPLED_IMAGE_LAYOUT uniform TYPE daxa_depth_##TYPE##_table[];
#define _DAXA_SHADOW(D, ID, S) \
    sampler##D##Shadow(_DAXA_VIEW(daxa_depth_texture##D##_table, ID), daxa_samplerShadow(S))

_DAXA_DECL_TABLE(DAXA_SAMPLER_LAYOUT, sampler)
_DAXA_DECL_TABLE(DAXA_SAMPLER_LAYOUT, samplerShadow)
#define daxa_sampler(ID) daxa_sampler_table[nonuniformEXT(daxa_sampler_id_to_index(ID))]
#define daxa_samplerShadow(ID) daxa_samplerShadow_table[nonuniformEXT(daxa_sampler_id_to_index(ID))]

_DAXA_DECL_TABLES(image1D, texture1D)
#define daxa_image1D(ID) _DAXA_VIEW(daxa_image1D_table, ID)
#define daxa_iimage1D(ID) _DAXA_VIEW(daxa_iimage1D_table, ID)
#define daxa_uimage1D(ID) _DAXA_VIEW(daxa_uimage1D_table, ID)
#define daxa_texture1D(ID) _DAXA_VIEW(daxa_texture1D_table, ID)
#define daxa_itexture1D(ID) _DAXA_VIEW(daxa_itexture1D_table, ID)
#define daxa_utexture1D(ID) _DAXA_VIEW(daxa_utexture1D_table, ID)
#define daxa_sampler1D(ID, S) sampler1D(daxa_texture1D(ID), daxa_sampler(S))
#define daxa_isampler1D(ID, S) isampler1D(daxa_itexture1D(ID), daxa_sampler(S))
#define daxa_usampler1D(ID, S) usampler1D(daxa_utexture1D(ID), daxa_sampler(S))
_DAXA_DECL_DEPTH_TABLE(texture1D)
#define daxa_sampler1DShadow(ID, S) _DAXA_SHADOW(1D, ID, S)

_DAXA_DECL_TABLES(image2D, texture2D)
#define daxa_image2D(ID) _DAXA_VIEW(daxa_image2D_table, ID)
#define daxa_iimage2D(ID) _DAXA_VIEW(daxa_iimage2D_table, ID)
#define daxa_uimage2D(ID) _DAXA_VIEW(daxa_uimage2D_table, ID)
#define daxa_texture2D(ID) _DAXA_VIEW(daxa_texture2D_table, ID)
#define daxa_itexture2D(ID) _DAXA_VIEW(daxa_itexture2D_table, ID)
#define daxa_utexture2D(ID) _DAXA_VIEW(daxa_utexture2D_table, ID)
#define daxa_sampler2D(ID, S) sampler2D(daxa_texture2D(ID), daxa_sampler(S))
#define daxa_isampler2D(ID, S) isampler2D(daxa_itexture2D(ID), daxa_sampler(S))
#define daxa_usampler2D(ID, S) usampler2D(daxa_utexture2D(ID), daxa_sampler(S))
_DAXA_DECL_DEPTH_TABLE(texture2D)
#define daxa_sampler2DShadow(ID, S) _DAXA_SHADOW(2D, ID, S)

_DAXA_DECL_TABLES(image3D, texture3D)
#define daxa_image3D(ID) _DAXA_VIEW(daxa_image3D_table, ID)
#define daxa_iimage3D(ID) _DAXA_VIEW(daxa_iimage3D_table, ID)
#define daxa_uimage3D(ID) _DAXA_VIEW(daxa_uimage3D_table, ID)
#define daxa_texture3D(ID) _DAXA_VIEW(daxa_texture3D_table, ID)
#define daxa_itexture3D(ID) _DAXA_VIEW(daxa_itexture3D_table, ID)
#define daxa_utexture3D(ID) _DAXA_VIEW(daxa_utexture3D_table, ID)
#define daxa_sampler3D(ID, S) sampler3D(daxa_texture3D(ID), daxa_sampler(S))
#define daxa_isampler3D(ID, S) isampler3D(daxa_itexture3D(ID), daxa_sampler(S))
#define daxa_usampler3D(ID, S) usampler3D(daxa_utexture3D(ID), daxa_sampler(S))

_DAXA_DECL_TABLES(imageCube, textureCube)
#define daxa_imageCube(ID) _DAXA_VIEW(daxa_imageCube_table, ID)
#define daxa_iimageCube(ID) _DAXA_VIEW(daxa_iimageCube_table, ID)
#define daxa_uimageCube(ID) _DAXA_VIEW(daxa_uimageCube_table, ID)
#define daxa_textureCube(ID) _DAXA_VIEW(daxa_textureCube_table, ID)
#define daxa_itextureCube(ID) _DAXA_VIEW(daxa_itextureCube_table, ID)
#define daxa_utextureCube(ID) _DAXA_VIEW(daxa_utextureCube_table, ID)
#define daxa_samplerCube(ID, S) samplerCube(daxa_textureCube(ID), daxa_sampler(S))
#define daxa_isamplerCube(ID, S) isamplerCube(daxa_itextureCube(ID), daxa_sampler(S))
#define daxa_usamplerCube(ID, S) usamplerCube(daxa_utextureCube(ID), daxa_sampler(S))
_DAXA_DECL_DEPTH_TABLE(textureCube)
#define daxa_samplerCubeShadow(ID, S) _DAXA_SHADOW(Cube, ID, S)

_DAXA_DECL_TABLES(image1DArray, texture1DArray)
#define daxa_image1DArray(ID) _DAXA_VIEW(daxa_image1DArray_table, ID)
#define daxa_iimage1DArray(ID) _DAXA_VIEW(daxa_iimage1DArray_table, ID)
#define daxa_uimage1DArray(ID) _DAXA_VIEW(daxa_uimage1DArray_table, ID)
#define daxa_texture1DArray(ID) _DAXA_VIEW(daxa_texture1DArray_table, ID)
#define daxa_itexture1DArray(ID) _DAXA_VIEW(daxa_itexture1DArray_table, ID)
#define daxa_utexture1DArray(ID) _DAXA_VIEW(daxa_utexture1DArray_table, ID)
#define daxa_sampler1DArray(ID, S) sampler1DArray(daxa_texture1DArray(ID), daxa_sampler(S))
#define daxa_isampler1DArray(ID, S) isampler1DArray(daxa_itexture1DArray(ID), daxa_sampler(S))
#define daxa_usampler1DArray(ID, S) usampler1DArray(daxa_utexture1DArray(ID), daxa_sampler(S))
_DAXA_DECL_DEPTH_TABLE(texture1DArray)
#define daxa_sampler1DArrayShadow(ID, S) _DAXA_SHADOW(1DArray, ID, S)

_DAXA_DECL_TABLES(image2DArray, texture2DArray)
#define daxa_image2DArray(ID) _DAXA_VIEW(daxa_image2DArray_table, ID)
#define daxa_iimage2DArray(ID) _DAXA_VIEW(daxa_iimage2DArray_table, ID)
#define daxa_uimage2DArray(ID) _DAXA_VIEW(daxa_uimage2DArray_table, ID)
#define daxa_texture2DArray(ID) _DAXA_VIEW(daxa_texture2DArray_table, ID)
#define daxa_itexture2DArray(ID) _DAXA_VIEW(daxa_itexture2DArray_table, ID)
#define daxa_utexture2DArray(ID) _DAXA_VIEW(daxa_utexture2DArray_table, ID)
#define daxa_sampler2DArray(ID, S) sampler2DArray(daxa_texture2DArray(ID), daxa_sampler(S))
#define daxa_isampler2DArray(ID, S) isampler2DArray(daxa_itexture2DArray(ID), daxa_sampler(S))
#define daxa_usampler2DArray(ID, S) usampler2DArray(daxa_utexture2DArray(ID), daxa_sampler(S))
_DAXA_DECL_DEPTH_TABLE(texture2DArray)
#define daxa_sampler2DArrayShadow(ID, S) _DAXA_SHADOW(2DArray, ID, S)

_DAXA_DECL_TABLES(imageCubeArray, textureCubeArray)
#define daxa_imageCubeArray(ID) _DAXA_VIEW(daxa_imageCubeArray_table, ID)
#define daxa_iimageCubeArray(ID) _DAXA_VIEW(daxa_iimageCubeArray_table, ID)
#define daxa_uimageCubeArray(ID) _DAXA_VIEW(daxa_uimageCubeArray_table, ID)
#define daxa_textureCubeArray(ID) _DAXA_VIEW(daxa_textureCubeArray_table, ID)
#define daxa_itextureCubeArray(ID) _DAXA_VIEW(daxa_itextureCubeArray_table, ID)
#define daxa_utextureCubeArray(ID) _DAXA_VIEW(daxa_utextureCubeArray_table, ID)
#define daxa_samplerCubeArray(ID, S) samplerCubeArray(daxa_textureCubeArray(ID), daxa_sampler(S))
#define daxa_isamplerCubeArray(ID, S) isamplerCubeArray(daxa_itextureCubeArray(ID), daxa_sampler(S))
#define daxa_usamplerCubeArray(ID, S) usamplerCubeArray(daxa_utextureCubeArray(ID), daxa_sampler(S))
_DAXA_DECL_DEPTH_TABLE(textureCubeArray)
#define daxa_samplerCubeArrayShadow(ID, S) _DAXA_SHADOW(CubeArray, ID, S)

_DAXA_DECL_TABLES(image2DMS, texture2DMS)
#define daxa_image2DMS(ID) _DAXA_VIEW(daxa_image2DMS_table, ID)
#define daxa_iimage2DMS(ID) _DAXA_VIEW(daxa_iimage2DMS_table, ID)
#define daxa_uimage2DMS(ID) _DAXA_VIEW(daxa_uimage2DMS_table, ID)
#define daxa_texture2DMS(ID) _DAXA_VIEW(daxa_texture2DMS_table, ID)
#define daxa_itexture2DMS(ID) _DAXA_VIEW(daxa_itexture2DMS_table, ID)
#define daxa_utexture2DMS(ID) _DAXA_VIEW(daxa_utexture2DMS_table, ID)
#define daxa_sampler2DMS(ID, S) sampler2DMS(daxa_texture2DMS(ID), daxa_sampler(S))
#define daxa_isampler2DMS(ID, S) isampler2DMS(daxa_itexture2DMS(ID), daxa_sampler(S))
#define daxa_usampler2DMS(ID, S) usampler2DMS(daxa_utexture2DMS(ID), daxa_sampler(S))

_DAXA_DECL_TABLES(image2DMSArray, texture2DMSArray)
#define daxa_image2DMSArray(ID) _DAXA_VIEW(daxa_image2DMSArray_table, ID)
#define daxa_iimage2DMSArray(ID) _DAXA_VIEW(daxa_iimage2DMSArray_table, ID)
#define daxa_uimage2DMSArray(ID) _DAXA_VIEW(daxa_uimage2DMSArray_table, ID)
#define daxa_texture2DMSArray(ID) _DAXA_VIEW(daxa_texture2DMSArray_table, ID)
#define daxa_itexture2DMSArray(ID) _DAXA_VIEW(daxa_itexture2DMSArray_table, ID)
#define daxa_utexture2DMSArray(ID) _DAXA_VIEW(daxa_utexture2DMSArray_table, ID)
#define daxa_sampler2DMSArray(ID, S) sampler2DMSArray(daxa_texture2DMSArray(ID), daxa_sampler(S))
#define daxa_isampler2DMSArray(ID, S) isampler2DMSArray(daxa_itexture2DMSArray(ID), daxa_sampler(S))
#define daxa_usampler2DMSArray(ID, S) usampler2DMSArray(daxa_utexture2DMSArray(ID), daxa_sampler(S))

#if defined(DAXA_IMAGE_INT64)
// These state their format, as atomics need, and a 64-bit image has no other.
#define _DAXA_DECL_INT64_TABLES(IMAGE) \
    _DAXA_DECL_TABLE(DAXA_STORAGE_IMAGE_LAYOUT_WITH_FORMAT(r64i), i64##IMAGE) \
    _DAXA_DECL_TABLE(DAXA_STORAGE_IMAGE_LAYOUT_WITH_FORMAT(r64ui), u64##IMAGE)

_DAXA_DECL_INT64_TABLES(image1D)
#define daxa_i64image1D(ID) _DAXA_VIEW(daxa_i64image1D_table, ID)
#define daxa_u64image1D(ID) _DAXA_VIEW(daxa_u64image1D_table, ID)

_DAXA_DECL_INT64_TABLES(image2D)
#define daxa_i64image2D(ID) _DAXA_VIEW(daxa_i64image2D_table, ID)
#define daxa_u64image2D(ID) _DAXA_VIEW(daxa_u64image2D_table, ID)

_DAXA_DECL_INT64_TABLES(image3D)
#define daxa_i64image3D(ID) _DAXA_VIEW(daxa_i64image3D_table, ID)
#define daxa_u64image3D(ID) _DAXA_VIEW(daxa_u64image3D_table, ID)

_DAXA_DECL_INT64_TABLES(imageCube)
#define daxa_i64imageCube(ID) _DAXA_VIEW(daxa_i64imageCube_table, ID)
#define daxa_u64imageCube(ID) _DAXA_VIEW(daxa_u64imageCube_table, ID)

_DAXA_DECL_INT64_TABLES(image1DArray)
#define daxa_i64image1DArray(ID) _DAXA_VIEW(daxa_i64image1DArray_table, ID)
#define daxa_u64image1DArray(ID) _DAXA_VIEW(daxa_u64image1DArray_table, ID)

_DAXA_DECL_INT64_TABLES(image2DArray)
#define daxa_i64image2DArray(ID) _DAXA_VIEW(daxa_i64image2DArray_table, ID)
#define daxa_u64image2DArray(ID) _DAXA_VIEW(daxa_u64image2DArray_table, ID)

_DAXA_DECL_INT64_TABLES(imageCubeArray)
#define daxa_i64imageCubeArray(ID) _DAXA_VIEW(daxa_i64imageCubeArray_table, ID)
#define daxa_u64imageCubeArray(ID) _DAXA_VIEW(daxa_u64imageCubeArray_table, ID)

_DAXA_DECL_INT64_TABLES(image2DMS)
#define daxa_i64image2DMS(ID) _DAXA_VIEW(daxa_i64image2DMS_table, ID)
#define daxa_u64image2DMS(ID) _DAXA_VIEW(daxa_u64image2DMS_table, ID)

_DAXA_DECL_INT64_TABLES(image2DMSArray)
#define daxa_i64image2DMSArray(ID) _DAXA_VIEW(daxa_i64image2DMSArray_table, ID)
#define daxa_u64image2DMSArray(ID) _DAXA_VIEW(daxa_u64image2DMSArray_table, ID)
#endif

#endif
