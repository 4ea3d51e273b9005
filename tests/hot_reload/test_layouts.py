"""An edit must not make a shader misread what the running program hands it."""

import pytest

import daxa_core as daxa
from daxa_hot_reload import LayoutChangeError


def edit(path, old, new):
    path.write_text(path.read_text().replace(old, new))


def test_a_moved_field_is_refused_until_the_program_follows(each_language):
    project = each_language.start()
    edit(project.shared, "daxa_u32 add;", "daxa_u32 first; daxa_u32 add;")
    project.header.write_text("#define VALUE 2\n")
    (error,) = project.errors()
    assert isinstance(error, LayoutChangeError)
    assert "Push" in str(error)
    assert "first" in str(error)
    assert (project.errors(), project.run(add=10)) == ([], 11)

    project.Push = daxa.load_shared(project.shared).Push
    assert (project.errors(accept_layouts=True), project.run(first=5, add=10)) == ([None], 12)
    project.header.write_text("#define VALUE 3\n")
    assert (project.errors(), project.run(first=5, add=10)) == ([None], 13)


def test_undoing_the_change_lets_other_edits_through(project):
    edit(project.start().shared, "daxa_u32 add;", "daxa_i32 add;")
    project.header.write_text("#define VALUE 2\n")
    assert isinstance(*project.errors(), LayoutChangeError)
    edit(project.shared, "daxa_i32 add;", "daxa_u32 add;")
    assert (project.errors(), project.run()) == ([None], 2)


def test_a_block_in_no_shared_file_is_remembered_while_it_is_unused(project):
    block = "DAXA_DECL_UNIFORM_BUFFER(0) Block { %s };"
    project.write_main(block % "uint a; uint b;", "a")
    project.start().write_main("", "1")
    assert project.errors() == [None]
    project.write_main(block % "uint b; uint a;", "a")
    assert "was u32 at byte 4 and is now u32 at byte 0" in str(*project.errors())


@pytest.mark.daxa_features("shader_int64")
@pytest.mark.parametrize("each_language", ["hlsl"], indirect=True)
def test_a_struct_that_leaves_no_trace_in_the_spirv(each_language):
    project = each_language
    project.header.write_text("struct Item { uint a; uint b; };")
    daxa.load_shared(project.header)
    project.write_main(value="daxa_ByteAddressBuffer(daxa::BufferId(push.add)).Load<Item>(0).b")
    edit(project.start().header, "uint a; uint b;", "uint b; uint a;")
    (error,) = project.errors()
    assert isinstance(error, LayoutChangeError)
    assert "Item" in str(error)


def test_new_structs_and_those_of_the_shader_alone_may_change(each_language):
    project = each_language
    project.header.write_text("struct Ray { uint a; };\nuint f() { Ray r = {1}; return r.a; }")
    project.write_main(value="f()")
    project.start()
    project.header.write_text(
        "struct Ray { uint b, a; };\nuint f() { Ray r = {1, 2}; return r.a; }"
    )
    edit(project.shared, "struct Push", "struct Extra { daxa_u32 x; };\nstruct Push")
    assert (project.errors(), project.run()) == ([None], 2)
