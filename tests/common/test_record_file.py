import os

import pytest

from router.common import record_file
from router.common.record_file import Field, open_record, path_of
from router.engine.record.tape import Tape


@pytest.fixture
def socket(tmp_path, monkeypatch):
    (tmp_path / "shm").mkdir()
    monkeypatch.setattr(record_file, "_FOLDER", tmp_path / "shm")
    return tmp_path / "control.sock"


def used(socket):
    file, _ = open_record(socket)
    Tape().load(file.ring, 70, 0)
    return file


def test_it_is_found_again_and_only_its_user_can_read_it(socket):
    used(socket)
    file, damage = open_record(socket)
    assert (file.newest_page, damage, path_of(socket).stat().st_mode & 0o777) == (71, None, 0o600)


def test_one_of_another_release_is_begun_anew_with_no_warning(socket):
    used(socket).header[Field.FORMAT] += 1
    file, damage = open_record(socket)
    assert (file.newest_page, damage) == (0, None)


@pytest.mark.parametrize("at", [0, 8 * Field.KEPT_FROM, 4096])
def test_a_damaged_one_is_set_aside(socket, at):
    os.pwrite(used(socket).fd, b"nonsense", at)
    file, damage = open_record(socket)
    assert (file.newest_page, "is damaged" in damage) == (0, True)
    assert path_of(socket).with_suffix(".damaged").exists()


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_a_link_in_its_place_is_not_followed(socket, link):
    (other := socket.with_name("other")).write_text("precious")
    link(other, path_of(socket))
    with pytest.raises(OSError, match=r"symbolic|someone else"):
        open_record(socket)
    assert other.read_text() == "precious"


def test_that_of_a_box_whose_folder_is_gone_is_removed(socket):
    gone, stopped = socket.parent / "gone/control.sock", socket.with_name("stopped.sock")
    for each in (gone, stopped, socket):
        used(each)
    assert (path_of(gone).exists(), path_of(stopped).exists()) == (False, True)


@pytest.mark.parametrize("field", [Field.FOUND_UNTIL, Field.SAVED_UNTIL])
def test_so_is_one_that_would_hide_every_new_incident(socket, field):
    used(socket).header[field] = 1 << 60
    file, damage = open_record(socket)
    assert (file.header[field], bool(damage)) == (0, True)
