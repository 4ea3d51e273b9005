"""A frontend that misbehaves on request. Its source is Python, which runs as the compiler."""

import daxa_core as daxa


class Unruly(daxa.Frontend):
    name = "unruly"
    headers = "glsl"
    builds_on = ("glsl",)
    isolated = True

    def version(self):
        return "1"

    def compile(self, request):
        exec(request.source.text, {"request": request, "daxa": daxa})
        return request.delegate("glsl", source=request.source._replace(text="void main() {}\n"))


@daxa.hookimpl
def daxa_frontends():
    return [Unruly()]


def plugins():
    import sys

    return daxa.Plugins(only=["glsl"], extra={"unruly": sys.modules[__name__]})


def unruly(code, **options):
    return daxa.Shader(source=code, language="unruly", **options)


def compile_unruly(code, **options):
    return daxa.compile_shader(unruly(code, **options), plugins=plugins(), cache=False)


def answer(expression):
    """What an expression comes to inside the compiler, as text."""
    code = f"import os, sys\nraise daxa.ShaderCompileError(str({expression}))"
    try:
        compile_unruly(code)
    except daxa.ShaderCompileError as error:
        return str(error)
