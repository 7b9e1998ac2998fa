from router.service.web.sign_in import FREE_TRIES, Tries


def test_after_the_free_tries_there_are_four_a_minute():
    tries = Tries()
    assert [tries.take("a", 0) for _ in range(FREE_TRIES + 1)] == [0] * FREE_TRIES + [15]
    assert sum(not tries.take("a", second) for second in range(1, 601)) == 40
    assert tries.take("b", 600) == 0


def test_it_remembers_a_bounded_number_of_addresses_and_the_busiest_longest():
    tries = Tries()
    for number in range(5000):
        tries.take(str(number), 0)
        wait = tries.take("guesser", 0)
    assert (wait, len(tries._all_back_at)) == (15, 1024)
