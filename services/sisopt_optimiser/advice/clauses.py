"""A line of a data sheet, with the common requirement that gives it force."""

from typing import NamedTuple

from sisopt.model.advice import Requirement


class Clause(NamedTuple):
    topic: str
    value: str
    """What the data sheet says. Empty if the clause is only a rule."""
    rule: str = ""
    """The "shall" sentence. It names no subject, so that equal rules are stated once."""
    remark: str = ""
    rule_remark: str = ""
    missed: bool = False
    blank: bool = False
    unchecked: bool = False

    @property
    def line(self) -> Requirement:
        return Requirement(
            self.topic,
            self.value,
            self.remark,
            self.missed,
            blank=self.blank,
            unchecked=self.unchecked,
        )

    @property
    def common(self) -> Requirement:
        return Requirement(self.topic, self.rule, self.rule_remark)


def blank(topic: str, remark: str = "") -> Clause:
    return Clause(topic, "Not stated", remark=remark, blank=True)
