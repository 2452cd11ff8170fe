"""One person's sitting at one form: what each key means, and what they are told."""

import datetime as dt
from contextlib import suppress

from fieldtool.entry.day_status import unfinished_batch
from fieldtool.entry.desk import Desk
from fieldtool.entry.draft import Draft, Spot, frozen, reopened
from fieldtool.entry.field_day import FieldDay
from fieldtool.entry.prefill import prefill
from fieldtool.errors import DuplicateRecordError, FieldtoolError
from fieldtool.forms.spec import Form, Values
from fieldtool.inseason.retention import advice
from fieldtool.store.season import Season
from fieldtool.wording import counted, listed, short_date

Subject = tuple[str | None, str | None]  # species and site


def draft_name(form: str) -> str:
    return f"draft/{form}"


class Typist:
    def __init__(self, season: Season, form: Form, field_day: FieldDay, desk: Desk) -> None:
        self.season, self.form, self.field_day, self.desk = season, form, field_day, desk
        self.revision = 0  # rises whenever stored records change
        self._message = ("", "")
        self._jump: Spot | None = None
        self._estimated: tuple[Subject, int] | None = None
        self._saved_subject: Subject | None = None
        self._checked: set[Spot] = set()  # whose problems may be shown
        self._confirming = False
        self._set_aside: Draft | None = None  # a new entry, while a stored record is being corrected
        self._day = field_day.day  # for new entries; kept to this form, so that a look at yesterday misdates no other
        self.draft = self._fresh()
        self._resume()

    @property
    def day(self) -> dt.date | None:
        if "date" not in self.form.fields:
            return None
        typed = self.draft.value(Spot("date"))
        return dt.date.fromisoformat(typed) if typed else None if self.form.any_year else self._day

    def day_records(self) -> list[Values]:
        day = self.day
        if day is None and "date" in self.form.fields:
            return []
        return self.season.rows(self.form.name, **({"date": day.isoformat()} if day else {}))[::-1]

    def shown_problems(self) -> dict[Spot, str]:
        """A field is not faulted before the crew has been through it."""
        return {spot: problem for spot, problem in self.draft.problems().items() if spot in self._checked}

    def notice(self) -> tuple[str, str]:
        """The status line and its tone."""
        text, tone = self._message
        if self.form.name == "tagging" and tone in ("", "good"):
            threshold = self.season.settings.get("retention_threshold_pct")
            if to_do := advice(self.draft.readings()[0].values, threshold):
                return f"{text} {to_do}".strip(), "warn" if to_do.startswith("RECHECK") else tone
        return (text, tone) if text else (self.field_day.doubt or "", "warn")

    def say(self, text: str, tone: str = "") -> None:
        self._message = (text, tone)

    def take_jump(self) -> Spot | None:
        """Where the cursor must go, once."""
        jump, self._jump = self._jump, None
        return jump

    def subject(self) -> Subject:
        """The species and site last saved, or else those on the form."""
        if self.form.line and self._saved_subject:
            return self._saved_subject
        values = self.draft.readings()[0].values
        return values.get("species"), values.get("site")

    def take_subject(self) -> Subject | None:
        """The subject, if its estimate is due to be worked out again."""
        due = (self.subject(), self.revision)
        if due == self._estimated:
            return None
        self._estimated = due
        return due[0]

    def next_stop(self, spot: Spot) -> Spot | None:
        spots = self.draft.spots
        later = spots[spots.index(spot) + 1 :] if spot in spots else spots
        return next((stop for stop in self.draft.stops() if stop in later), None)

    def type(self, spot: Spot, text: str) -> None:
        self.draft.type(spot, text)
        self._checked.discard(spot)
        self._confirming = False
        self.say("")

    def leave(self, spot: Spot) -> None:
        self.draft.settle(spot)
        if self.draft.text(spot).strip():
            self._checked.add(spot)
        if spot == Spot("date") and self.day and not (self.draft.editing or self.form.any_year):
            self._work_on(self.day)

    def enter(self, spot: Spot) -> None:
        if self._confirming:
            self.save()
        elif self.draft.text(spot).strip() and self.draft.value(spot) is None:
            self._jump = spot
        elif stop := self.next_stop(spot):
            self._jump = stop
        elif self.draft.is_typed or self.draft.problems():
            self.save()
        else:
            # A key held down by a cold finger must not save a row of empty fish.
            self.say("Nothing new is typed. Ctrl+S saves the form as it stands.")
            self._go_to_start()

    def save(self) -> None:
        draft = self.draft
        if problems := draft.problems():
            self._checked |= problems.keys()
            self._jump = next((spot for spot in problems if self.form.fields[spot.name].enterable), None)
            self.say(f"Not saved: {counted(len(problems), 'field')} to put right.", "bad")
        elif not draft.to_save():
            self.say("Not saved: type a count for a species, or 0 if there were none.", "bad")
            self._go_to_start()
        elif (replaced := draft.replacements()) and not self._confirming:
            self._confirming = True
            self.say(f"Already saved for this day. Enter again replaces {listed(replaced, 3)}.", "warn")
        else:
            self._write()

    def edit(self, record_id: str) -> None:
        if self.draft.editing and self.draft.is_typed:
            raise FieldtoolError("Save the record that is being edited first, or drop its changes with Esc.")
        correction = Draft(self.season, self.form, self.field_day.today, {}, record_id)
        if not self.draft.editing:
            self._set_aside = self.draft
        self._show(correction)
        self.say("Change what is wrong, then Ctrl+S. Esc leaves it as it was.")

    def delete(self, record_id: str) -> None:
        described = self.form.describe(self.season.state(self.form, record_id).entered)
        self.season.delete(self.form.name, record_id)
        self.revision += 1
        if self.draft.editing == record_id:
            self.start_over()
        self.draft.reload()
        self.say(f"Deleted {described}.", "good")

    def turn_day(self, step: dt.timedelta) -> None:
        if self.day is None:
            return
        if self.draft.is_typed:
            raise FieldtoolError("Save this day first, or clear it with Ctrl+N. To redate it, change the Date field.")
        if self.form.any_year:
            self.type(Spot("date"), (self.day + step).isoformat())
            self.leave(Spot("date"))
            return
        on_screen = self.draft.readings()[0].values
        self._work_on(self.field_day.within_season(self.day + step))
        that_day = self.season.rows(self.form.name, date=self._day.isoformat(), site=on_screen.get("site"))
        same_key = [row for row in that_day if self.form.key_of(row)[1:] == self.form.key_of(on_screen)[1:]]
        self.start_over(that_day[-1] if that_day and not same_key and not self.form.line else on_screen)

    def start_over(self, previous: Values | None = None) -> None:
        set_aside, self._set_aside = self._set_aside, None
        if set_aside:
            set_aside.reload()
        self._show(set_aside or self._fresh(previous))
        self.say("")
        self.keep_draft()

    def keep_draft(self) -> None:
        drafts = [frozen(draft) for draft in (self._set_aside, self.draft) if draft and draft.is_typed]
        state = {"drafts": drafts, "position": self.season.log.last_position()} if drafts else None
        if state or self.desk.get(draft_name(self.form.name)):
            self.desk.put(draft_name(self.form.name), state)

    def _work_on(self, day: dt.date) -> None:
        self._day = day
        if self.field_day.doubt:
            self.field_day.day = day

    def _fresh(self, previous: Values | None = None) -> Draft:
        filled = prefill(self.season, self.form, self._day, previous)
        return Draft(self.season, self.form, self.field_day.today, filled)

    def _resume(self) -> None:
        if kept := self.desk.get(draft_name(self.form.name)):
            *earlier, self.draft = (reopened(self.season, self.form, self.field_day.today, d) for d in kept["drafts"])
            self._set_aside = earlier[0] if earlier else None
            if self.day and not self.draft.editing:
                self._day = self.day
            # The power may have gone between a save and the clearing of its draft.
            saved_since = self.season.log.changed_since(self.form.name, kept["position"])
            caution = " Records were saved since: check the list first." if saved_since else ""
            self.say(f"This was typed earlier and not saved.{caution} Finish it, or clear it with Ctrl+N.", "warn")
        elif self.form.name == "tagging" and (batch := unfinished_batch(self.season, self.field_day.day)):
            to_do = "is pending" if batch[1] == "pending" else "needs a recheck"
            if batch[0] != self.field_day.day.isoformat():
                self.say(f"The batch of {short_date(batch[0])} {to_do}. PgUp goes back a day.", "warn")
        self._go_to_start()

    def _show(self, draft: Draft) -> None:
        self.draft, self._checked, self._confirming = draft, set(), False
        self._go_to_start()

    def _go_to_start(self) -> None:
        self._jump = next(iter(self.draft.stops() or self.draft.spots))

    def _write(self) -> None:
        draft = self.draft
        records = [draft.readings()[index].values for index in draft.to_save()]
        typed = [draft.readings()[index].values for index in draft.to_save() if draft.lines[index].typed]
        self._confirming = False
        try:
            draft.save()
        except DuplicateRecordError as error:
            self.revision += 1
            draft.reload()
            cure = (
                "Edit or delete that one."
                if draft.editing
                else "It was saved from elsewhere just now; check and save again."
            )
            raise FieldtoolError(f"Not saved: that day and key already have a record. {cure}") from error
        except FieldtoolError as error:
            with suppress(FieldtoolError):
                self.keep_draft()
            raise FieldtoolError(f"Not saved, and your typing is kept. {error}") from error
        self.revision += 1
        first = (typed or records)[0]
        self._saved_subject = (first.get("species"), first.get("site"))
        self.start_over(None if draft.editing else records[0])
        what = self.form.describe(records[0]) if len(records) == 1 else counted(len(records), "record")
        self.say(f"Saved {what}.", "good")
