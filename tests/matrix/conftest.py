# These tests need a machine that cannot run Daxa. tox.ini makes two, and names the file there.
collect_ignore = ["test_refusal.py"]
