#include <shadertoy/inputs.inl>
