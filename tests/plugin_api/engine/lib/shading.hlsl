#pragma once

#include "shared/cull.inl"

interface Surface
{
    func color(daxa::u32 band) -> float3;
}

struct Ramp : Surface
{
    Material * material;
    daxa::SamplerId sampler;

    func color(daxa::u32 band) -> float3
    {
        if (material->ramp.is_empty()) return material.color;
        let uv = daxa::f32vec2((band + 0.5) / BAND_COUNT, 0.5);
        return Texture2D<float4>::get(material.ramp).SampleLevel(SamplerState::get(sampler), uv, 0).rgb;
    }
}

func shade<S : Surface>(S surface, uint band, const float gains[2][BAND_COUNT]) -> float3
{
    var color = surface.color(band);
    [unroll] for (int row = 0; row < 2; ++row) color *= gains[row][band];
    return color;
}
