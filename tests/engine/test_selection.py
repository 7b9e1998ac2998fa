from tests.support.merge import Merge


def test_a_parameter_is_selected_again_before_its_data(merge):
    merge.a("B0 63 01 62 02")
    merge.b("B0 63 03 62 04")
    merge.take()
    merge.a("B0 06 40 26 41")
    assert merge.sent == "B0 63 01 B0 62 02 B0 06 40 B0 26 41"


def test_nothing_waits_for_an_lsb(merge):
    merge.a("B0 65 00")
    merge.b("B0 63 03 62 04")
    merge.a("64 01 06 40")
    merge.b("06 10")
    merge.a("26 41")
    assert merge.synth.parameters == {
        (0, "RPN", 0, 1, 6): 0x40,
        (0, "NRPN", 3, 4, 6): 0x10,
        (0, "RPN", 0, 1, 38): 0x41,
    }


def test_the_same_parameter_or_another_channel_needs_no_help(merge):
    merge.a("B0 63 01 62 02")
    merge.b("B0 63 01 62 02 B1 63 03 62 04")
    merge.take()
    merge.a("B0 60 00")
    assert merge.sent == "B0 60 00"


def test_data_with_no_selection_does_not_land_on_the_other_players(merge):
    merge.b("B0 65 00 64 00")
    merge.take()
    merge.a("B0 06 40 06 41")
    assert merge.sent == "B0 65 7F B0 64 7F B0 06 40 B0 06 41"


def test_the_other_players_reset_does_not_deselect(merge):
    merge.a("B0 63 01 62 02")
    merge.b("B0 79 00")
    merge.a("06 40")
    assert merge.synth.parameters == {(0, "NRPN", 1, 2, 6): 0x40}


def test_a_program_change_gets_its_senders_bank(merge):
    merge.a("B0 00 01 20 02")
    merge.b("B0 00 03 20 04 C0 09")
    merge.take()
    merge.a("C0 05 06")
    assert merge.sent == "B0 00 01 B0 20 02 C0 05 C0 06"


def test_half_a_bank_does_not_borrow_the_other_half(merge):
    merge.a("B0 00 01")
    merge.b("B0 00 02 20 05 C0 01")
    merge.take()
    merge.a("C0 03 C0 04")
    assert merge.sent == "B0 00 01 B0 20 00 C0 03 C0 04"


def test_a_raw_inputs_selection_is_undone_too():
    merge = Merge(raw_inputs="a")
    merge.b("B0 63 01 62 02")
    merge.a("B0 63 03 62 04")
    merge.b("B0 06 40")
    assert merge.synth.parameters == {(0, "NRPN", 1, 2, 6): 0x40}


def test_a_bank_select_is_not_taken_for_a_parameter(merge):
    merge.a("B0 00 01")
    merge.b("B0 06 40")
    assert merge.sent == "B0 00 01 B0 06 40"
