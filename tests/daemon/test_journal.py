import logging

from router.daemon.journal import Journal


def test_lines_are_bounded_and_counted_while_there_is_no_service_process():
    journal, sent = Journal(), []
    for number in range(1500):
        journal.handle(logging.makeLogRecord({"msg": str(number)}))
    journal.link = type("Link", (), {"send": lambda _, line: not sent.append(line.text)})()
    journal.flush()
    assert (journal.dropped, sent) == (500, [str(number) for number in range(500, 1500)])
