"""A form is a list of questions, and its answers are text until they are parsed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from truespin.jobs.model.field import Answers


@dataclass(frozen=True)
class Question:
    """With `options` it is a choice. One that is not `asked` is answered by its default."""

    key: str
    label: str
    hint: str = ""
    default: str = ""
    placeholder: str = ""
    options: tuple[str, ...] = ()
    unit: Callable[[Answers], str] = lambda _: ""
    asked: Callable[[Answers], bool] = lambda _: True


def answers_from(questions: Sequence[Question], typed: Answers) -> dict[str, str]:
    """What was typed into a question that is no longer asked does not count."""
    every = {each.key: typed.get(each.key, each.default) for each in questions}
    return every | {each.key: each.default for each in questions if not each.asked(every)}
