from router.box.call import Call, Ends
from tests.support.boxed import ports


def test_each_call_hears_a_reply_that_no_route_gets(boxed):
    box = boxed(ports() + "routes: {from: a, to: x}")
    box.box.calls = [Call(box.engine, Ends("a", "y", (b"\xf0\x7d",)), n, 0) for n in "12"]
    box.box.hook_up()
    box.a("F0 7D 01 F7 C0 01")
    assert [call.take_heard() for call in box.box.calls] == [b"\xf0\x7d\x01\xf7"] * 2
    assert box.heard() == {"x": "C0 01"}


def test_a_desks_display_waits_for_a_command(boxed):
    box = boxed(ports() + "ezbus: {input: a, output: y, to: x, profile: mixer}")
    box.wait(2000)
    box.heard()
    box.box.calls = [Call(box.engine, Ends(None, "y"), "1", 0)]
    box.a("B0 40 10")
    box.wait(500)
    assert box.heard().keys() == {"x"}
    box.box.calls = []
    box.wait(100)
    assert box.heard().keys() == {"y"}


def test_a_call_can_end_the_note_of_an_earlier_one_of_its_name(boxed):
    box = boxed(ports() + "routes: {from: a, to: x}")
    for message in ("90 3C 64", "80 3C 00"):
        Call(box.engine, Ends(None, "x"), "1", 0).send(bytes.fromhex(message), 0)
    box.wait(0)
    assert box.sent == "90 3C 64 80 3C 00"
