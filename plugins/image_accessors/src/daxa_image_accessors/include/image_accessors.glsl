// An accessor is one more view of the table of storage images, with qualifiers or a format.
#ifndef DAXA_IMAGE_ACCESSORS_GLSL
#define DAXA_IMAGE_ACCESSORS_GLSL

#define DAXA_DECL_IMAGE_ACCESSOR(TYPE, QUALIFIERS, NAME) \
    DAXA_STORAGE_IMAGE_LAYOUT uniform QUALIFIERS TYPE daxa_accessor_##NAME[];
#define DAXA_DECL_IMAGE_ACCESSOR_WITH_FORMAT(TYPE, FORMAT, QUALIFIERS, NAME) \
    DAXA_STORAGE_IMAGE_LAYOUT_WITH_FORMAT(FORMAT) uniform QUALIFIERS TYPE daxa_accessor_##NAME[];

#define daxa_access(NAME, ID) daxa_accessor_##NAME[nonuniformEXT(daxa_image_view_id_to_index(ID))]

#endif
