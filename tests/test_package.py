from support import run_python


def test_the_import_loads_no_heavy_library():
    script = "import sirfast, sys; print({'numpy', 'pandas', 'pyarrow'} & set(sys.modules))"
    assert run_python("-c", script).stdout == "set()\n"


def test_show_config_names_the_build():
    lines = run_python("-c", "import sirfast; sirfast.show_config()").stdout.splitlines()
    assert [line.partition(":")[0] for line in lines] == [
        "sirfast",
        "compiler",
        "instruction set",
        "available",
        "threads",
    ]
