"""A box whose tape is in a real record file, with the service's finder beside it."""

from router.common.record_file import Field, private_record
from router.service.recorder import wording
from router.service.recorder.finder import IncidentFinder


class Recorder:
    def __init__(self, box):
        """`box` is a `Merge` or a `Boxed`."""
        self.box, self.file, self.incidents = box, private_record(), []
        box.wait(1)
        box.engine.tape.load(self.file.ring, 0, box.now)
        box.engine.tape.is_on, self.file.header[Field.KEPT_FROM] = True, 1
        self.restart()

    def restart(self):
        """As a new service process does."""
        self.finder = IncidentFinder(self.file, 1)

    def catch_up(self):
        has_more = True
        while has_more:
            self.finder.archive.catch_up()
            found, has_more = self.finder.advance(lambda: self.box.now, may_forget=True)
            self.incidents += [self.finder.with_events(*each) for each in found]
        return self.incidents

    def why(self):
        """Of a panic, now."""
        self.box.wait(1)
        self.box.panic()
        return wording.as_json(self.catch_up()[-1], 1)
