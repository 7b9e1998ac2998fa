import subprocess

import pytest

from router.card.freed import blank_freed
from tests.support.needs import need_programs


@pytest.mark.parametrize("kind", [["-F"], ["-c", "4"]], ids=["FAT32", "FAT16"])
def test_a_secret_goes_from_deleted_files_and_no_other_byte_changes(tmp_path, kind):
    need_programs("mtools", "mformat", "mcopy", "mdel")
    image = tmp_path / "drive"

    def mtools(program, *arguments):
        subprocess.run([program, "-i", image, *arguments], check=True, cwd=tmp_path)

    mtools("mformat", "-C", "-T", "70000", *kind, "::")
    across_two_pieces = b"." * ((1 << 20) - 4) + b"open sesame gone"
    files = {"a": across_two_pieces, "b": b"open sesame kept", "c": b"open sesame gone"}
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    mtools("mcopy", *files, "::")
    mtools("mdel", "::a", "::c")
    before = image.read_bytes()
    assert before.count(b"open sesame") == 3
    blank_freed(image, [b"open sesame"])
    is_as_meant = image.read_bytes() == before.replace(b"open sesame gone", bytes(11) + b" gone")
    assert is_as_meant
