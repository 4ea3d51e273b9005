// After a change: daxa compile triple.comp -o triple.spv
#version 460
#extension GL_EXT_nonuniform_qualifier : require

layout(local_size_x = 64) in;
layout(set = 0, binding = 0) buffer Values { uint values[]; } buffers[];
layout(push_constant) uniform Push { uint index; } push;

void main()
{
    buffers[push.index].values[gl_GlobalInvocationID.x] *= 3u;
}
