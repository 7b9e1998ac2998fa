"""A build is used again only if nothing that went into it has changed."""

import pytest
from deb.compiled import check_fresh, ingredients
from deb.steps import BuildError, cached

SOURCE = {
    "router/__init__.py": "",
    "router/engine/__init__.py": "",
    "router/engine/engine.py": "import os\nfrom router.midi import kinds\n",
    "router/midi/__init__.py": "",
    "router/midi/kinds.py": "def f():\n    from .sizes import LONGEST\n",
    "router/midi/sizes.py": "import router.engine.engine\nLONGEST = 3\n",
    "router/cli.py": "import router.engine.engine\n",
}


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))


def test_a_module_is_made_of_all_that_it_imports_and_no_more(tmp_path):
    found = ingredients(write(tmp_path, SOURCE), ["router/engine/e*.py"])
    assert set(found) == set(SOURCE) - {"router/cli.py"}


def test_a_folder_is_filled_once_for_the_same_inputs():
    filled = []
    first, again, other = (
        cached("x", {"a.py": text}, filled.append) for text in (b"1", b"1", b"2")
    )
    assert (first == again != other, len(filled)) == (True, 2)


def test_what_a_failed_step_leaves_is_never_used():
    def fail(folder):
        (folder / "half").touch()
        raise BuildError

    with pytest.raises(BuildError):
        cached("x", 1, fail)
    folder = cached("x", 1, lambda folder: (folder / "whole").touch())
    assert [file.name for file in folder.iterdir()] == ["whole"]


def test_an_install_by_pip_is_refused_once_an_import_has_changed(tmp_path):
    library = {"router/compiled__mypyc.cpython-311-x86_64-linux-gnu.so": ""}
    install, source = write(tmp_path / "a", SOURCE | library), write(tmp_path / "b", SOURCE)
    write(source, {"router/cli.py": "# It is not compiled.\n"})
    check_fresh(install, source, "bookworm", "amd64")
    with pytest.raises(BuildError, match="nothing that is compiled for cpython-311-aarch64"):
        check_fresh(install, source, "bookworm", "arm64")
    write(source, {"router/midi/sizes.py": "LONGEST = 4\n"})
    with pytest.raises(BuildError, match=r"stale: router/midi/sizes\.py has changed"):
        check_fresh(install, source, "bookworm", "amd64")
