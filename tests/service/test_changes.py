import pytest

from router.service.web.changes import changes


def test_only_the_value_that_changed_is_told():
    old, new = ({"songs": ["a"], "port": {"up": True, "problem": why}} for why in ("gone", None))
    assert list(changes(old, new)) == [(("port", "problem"), None)]


@pytest.mark.parametrize("ports", [{"a": 1}, {"a": 1, "b": 2, "c": 3}, {"b": 2, "a": 1}])
def test_a_table_that_lost_gained_or_moved_a_key_is_told_whole(ports):
    assert list(changes({"ports": {"a": 1, "b": 2}}, {"ports": ports})) == [(("ports",), ports)]
