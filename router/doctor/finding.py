"""What a check says."""

from dataclasses import dataclass
from enum import StrEnum


class Grade(StrEnum):
    OK = "ok"
    ADVICE = "advice"
    FAULT = "FAULT"


@dataclass(frozen=True)
class Finding:
    grade: Grade
    text: str
    mend: str = ""

    def lines(self) -> list[str]:
        first, *others = f"{self.text}\n{self.mend}".strip().split("\n")
        return [f"{self.grade:8}{first}", *(f"{'':8}{line}" for line in others)]
