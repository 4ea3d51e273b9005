// A function and no macro, so that a shader can have a method of this name. It is in a module,
// so that there is one, however many of a shader's modules include daxa.inl.
[ForceInline] Ptr<DaxaPointee> advance<DaxaPointee, DaxaCount : __BuiltinIntegerType>(
    Ptr<DaxaPointee> daxa_pointer, DaxaCount daxa_count)
{
    return &daxa_pointer[daxa_count];
}
