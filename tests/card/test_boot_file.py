import errno
import os
import stat
from itertools import count
from pathlib import Path

import pytest

from router.common.card import card_file
from router.common.password import key_for

TEMPLATE = Path(__file__).parents[2] / "config/mergebox.txt"
TEXT = "name = stage\npassword = open sesame\n"


def test_a_box_with_no_file_is_left_alone(pi):
    before = pi.stamps(".")
    assert (pi.boot(), pi.stamps(".")) == (None, before)


def test_the_template_has_no_mistake_no_password_and_no_hotspot(pi):
    card = pi.boot(TEMPLATE.read_bytes())
    assert (card.problems, card.password, pi.read("calls")) == ((), None, "")


def test_the_daemon_is_handed_the_hash_in_a_folder_that_others_cannot_enter(pi):
    pi.boot(TEXT)
    folder = pi.root / "run/mergebox-card"
    assert key_for("open sesame", card_file(folder).peek().password)
    assert stat.S_IMODE(folder.stat().st_mode) == 0o750


@pytest.mark.parametrize("more", ["", "nonsense"])
def test_the_next_boot_says_the_same_and_writes_nothing(pi, more):
    card, before = pi.boot(TEXT + more), pi.stamps()
    assert (pi.boot(), pi.stamps()) == (card, before)


def test_the_password_is_blanked_in_the_old_file_too(pi):
    pi.file.write_text(TEXT)
    with pi.file.open() as old:
        pi.boot()
        assert old.read() == TEXT.replace("open sesame", "\0" * 11)


@pytest.mark.parametrize("form", ["{old}password = new words\n", "password = new words\n{old}"])
def test_a_new_password_beside_the_old_hash_wins(pi, form):
    pi.boot(TEXT)
    card = pi.boot(form.format(old=pi.file.read_text()))
    assert key_for("new words", card.password)
    assert (card.problems, pi.boot()) == ((), card)


def test_a_password_that_the_wifi_gives_away_is_pointed_out_at_each_boot(pi):
    (problem,) = pi.boot(TEXT + "hotspot = a\nwifi_password = open sesame").problems
    assert "the same as wifi_password" in problem
    assert pi.boot().problems == (problem,)


def test_a_mistake_is_explained_beside_the_file_until_it_is_mended(pi):
    (problem,) = pi.boot("nmae = stage").problems
    assert problem in pi.report.read_text()
    pi.boot("name = stage")
    assert not pi.report.exists()


@pytest.mark.parametrize("name", ["MERGEBOX.TXT", "mergebox.txt.txt", "Mergebox.txt.rtf"])
def test_another_name_will_do(pi, name):
    (pi.drive / name).write_text(TEXT)
    assert pi.boot().password in (pi.drive / name).read_text()


def test_of_two_files_the_one_that_says_more_than_the_template_counts(pi):
    (pi.drive / "mergebox.txt.txt").write_text(TEXT)
    card = pi.boot(TEMPLATE.read_bytes())
    assert key_for("open sesame", card.password)
    assert card.problems == (
        "mergebox.txt is not used, because mergebox.txt.txt is. Keep only one.",
    )


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (b"PK\x03\x04", "word processor"),
        (b"#" * 300_000, "too large"),
        (b"\xff\xfe\0", "no setting"),
    ],
    ids=["docx", "huge", "cut"],
)
def test_what_is_no_text_is_explained(pi, data, said):
    (problem,) = pi.boot(data).problems
    assert said in problem


def test_a_full_drive_keeps_the_file_and_the_password_works(pi, monkeypatch):
    def sync(descriptor):
        if Path(f"/proc/self/fd/{descriptor}").resolve().parent == pi.drive:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", sync)
    card = pi.boot(TEXT)
    assert key_for("open sesame", card.password)
    assert "still readable in mergebox.txt: No space" in card.problems[0]
    assert ([*pi.drive.iterdir()], pi.file.read_text()) == ([pi.file], TEXT)


def test_the_power_may_go_at_each_step(pi, monkeypatch):
    class PowerCut(BaseException):
        pass

    def sync(_):
        if next(steps) == last:
            raise PowerCut

    monkeypatch.setattr(os, "fsync", sync)
    for last in count():  # noqa: B007
        steps = count()
        try:
            pi.boot(TEXT)
            break
        except PowerCut:
            card = pi.boot()
        assert key_for("open sesame", card.password)
        assert [*pi.drive.iterdir()] == [pi.file]
        assert pi.file.read_text() == TEXT.replace("open sesame", card.password)
    assert last > 4


@pytest.mark.parametrize("left", [None, "", TEXT.replace("open", "\0" * 4)])
def test_a_file_that_a_cut_left_gone_empty_or_half_blanked_comes_back_from_its_draft(pi, left):
    card = pi.boot(TEXT)
    pi.file.rename(pi.drive / "mergebox.txt.new")
    assert pi.boot(left) == card
    assert [*pi.drive.iterdir()] == [pi.file]
