// Acceleration structures in HLSL. They are in a module for the same reason as Daxa's other ids.
#ifndef DAXA_RAYTRACING_HLSL
#define DAXA_RAYTRACING_HLSL

__exported import "daxa/raytracing/module.slang";

#define daxa_RaytracingAccelerationStructure(ID) (RaytracingAccelerationStructure::get(ID))

#endif
