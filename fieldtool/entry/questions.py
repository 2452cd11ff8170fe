"""What a form may have to ask before it saves, and what each answer does."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from fieldtool.checks.sites import likely_meant
from fieldtool.entry import blanks, rekeying
from fieldtool.entry.draft import Draft, Spot
from fieldtool.entry.prompts import Prompt, caution
from fieldtool.forms.values import as_text
from fieldtool.notices import Remedy, Task

if TYPE_CHECKING:
    from fieldtool.entry.typist import Typist


@dataclass(frozen=True)
class Question:
    """Typing on instead of answering puts it off until the next save."""

    prompt: Prompt
    answers: Mapping[Task, Callable[[], None]]
    spot: Spot | None = None  # where the cursor waits


def about_changed_key(typist: "Typist", *, then_save: bool) -> Question | None:
    """Neither answer is safe to assume, so confirming is not one."""
    change = rekeying.in_doubt(typist.draft)
    if change is None:
        return None

    def go_on() -> None:
        typist.draft.left_sheet = []
        if then_save and typist.draft.is_typed:
            typist.save()

    def correct() -> None:
        corrected = change.correct()
        typist.refresh()
        typist.say(corrected)
        typist.go_to_start()
        go_on()

    def put_back() -> None:
        for name in change.changed:
            typist.type(Spot(name), as_text(change.rows[0][name]))
            typist.leave(Spot(name))

    return Question(change.question, {Task.CORRECT: correct, Task.START_ANOTHER: go_on, Task.CANCEL: put_back})


def about_site(typist: "Typist") -> Question | None:
    """Asked once, at the first save under a name that is probably another site's."""
    spot = Spot("site")
    typed = typist.draft.value(spot) if "site" in typist.form.fields else None
    if not typed or typed in typist.sites_insisted_on or not (meant := likely_meant(typist.season, typed)):
        return None

    def correct() -> None:
        typist.type(spot, meant)
        typist.leave(spot)
        typist.save()

    def keep() -> None:
        typist.sites_insisted_on.add(typed)
        typist.save()

    another = Remedy(f"Or keep {typed} as another site.", Task.START_ANOTHER)
    remedy = Remedy(f"Save it at {meant}.", Task.CORRECT, another)
    prompt = caution("site_in_doubt", f"Not saved yet: the site is {typed}. Did you mean {meant}?", remedy)
    return Question(prompt, {Task.CORRECT: correct, Task.START_ANOTHER: keep})


def about_blanks(typist: "Typist") -> Question | None:
    spots = blanks.unexplained(typist.draft)
    if not spots:
        return None

    def save_as(explain: Callable[[Draft, list[Spot]], None]) -> None:
        explain(typist.draft, spots)
        typist.save()

    answers = {Task.YES: partial(save_as, blanks.none_caught), Task.NO: partial(save_as, blanks.not_counted)}
    answers |= dict.fromkeys((Task.CONFIRM, Task.SAVE), answers[Task.YES])
    return Question(blanks.question(typist.draft, spots), answers, spots[0])
