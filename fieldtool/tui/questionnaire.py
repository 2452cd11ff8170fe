"""A screen of questions whose answers are applied together."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from textual.app import ComposeResult

from fieldtool.errors import FieldtoolError, InvalidRecordError
from fieldtool.forms.reader import Dialect
from fieldtool.forms.spec import Field, Form
from fieldtool.forms.values import as_text, parse_boolean
from fieldtool.tui import field_help
from fieldtool.tui.base import FieldScreen
from fieldtool.tui.chrome import Note
from fieldtool.tui.remedies import in_words
from fieldtool.tui.sheet import Sheet
from fieldtool.tui.sheet_layout import Cell


class Questionnaire(FieldScreen):
    """Subclasses give `apply`. An InvalidRecordError from it is shown at the fields that it names."""

    AUTO_FOCUS = "Sheet"
    DEFAULT_CSS = """
    Questionnaire #intro { margin-bottom: 1; }
    Questionnaire Sheet { max-height: 65vh; }
    Questionnaire #hint { margin-top: 1; color: $foreground 80%; }
    """
    SUBMIT = "save"

    def __init__(self, heading: str, intro: str, fields: Sequence[Field], values: Mapping[str, object]) -> None:
        super().__init__()
        self.heading, self.fields = heading, {spec.name: spec for spec in fields}
        self.initial = {name: as_text(values.get(name)) for name in self.fields}
        self.answers = dict(self.initial)
        self.sheet = Sheet(self, {"ctrl+s": self._submit})
        self.hint, self.status = Note(id="hint"), Note(id="status")
        self._intro = intro
        self._jump: str | None = None
        self._problems: dict[str, str] = {}

    @property
    def changed(self) -> dict[str, str]:
        return {name: text for name, text in self.answers.items() if text != self.initial[name]}

    def apply(self) -> None:
        raise NotImplementedError

    def ghost(self, spec: Field) -> str:
        return as_text(spec.default)

    def compose(self) -> ComposeResult:
        yield self.title_bar
        yield Note(self._intro, id="intro")
        yield self.sheet
        yield self.hint
        yield self.status
        yield self.key_bar

    def on_mount(self) -> None:
        self.title_bar.show(self.heading)
        self.sheet.redraw()

    def cells(self) -> list[Cell]:
        return [
            Cell(
                name,
                spec.label,
                self.answers[name],
                self.ghost(spec),
                True,
                self._problems.get(name, ""),
                spec.span,
                spec.new_row,
            )
            for name, spec in self.fields.items()
        ]

    def take_jump(self) -> str | None:
        jump, self._jump = self._jump, None
        return jump

    def typed(self, spot: str, text: str) -> None:
        self.answers[spot] = text
        self._problems.pop(spot, None)

    def left(self, spot: str) -> None:
        """Spell out shorthand, as the forms do. What cannot be read is left for `apply` to explain."""
        spec, text = self.fields[spot], self.answers[spot]
        with suppress(ValueError):
            if spec.type == "boolean" and text.strip():
                self.answers[spot] = as_text(parse_boolean(text.strip()))
            elif spec.type in ("date", "code", "site"):
                form = Form("", "", {spot: spec}, any_year=True)
                reader = self.season.reader(form, Dialect(today=self.field_app.field_day.today))
                self.answers[spot] = as_text(reader.parse(spot, text))

    def entered(self, spot: str) -> None:
        names = list(self.fields)
        if spot == names[-1]:
            self._submit()
        else:
            self._jump = names[names.index(spot) + 1]

    def scanned(self, spot: str, before: str, burst: str) -> bool:
        return False

    def moved(self) -> None:
        self.hint.show(self.help_text())
        last = self.sheet.spot == list(self.fields)[-1]
        enter = self.SUBMIT.upper() if last else "next"
        self.key_bar.show(
            [("F1", "help"), ("Enter", enter), ("Ctrl+S", self.SUBMIT), ("Arrows", "move"), ("Esc", "cancel")]
        )

    def help_text(self) -> str:
        spec = self.fields[self.sheet.spot]
        if spec.type in ("date", "code", "site"):
            return field_help.hint(spec, self.season.settings)
        return f"{spec.label}: {spec.help}" + (" Type y or n." if spec.type == "boolean" else "")

    def action_back(self) -> None:
        if self.changed:
            self.confirm("Leave without saving?", "What you typed here will be dropped.", self.leave)
        else:
            self.leave()

    def leave(self) -> None:
        super().action_back()

    def _submit(self) -> None:
        try:
            self.apply()
        except InvalidRecordError as error:
            self._problems = {name: text for name, text in error.problems.items() if name in self.fields}
            elsewhere = [text for name, text in error.problems.items() if name not in self.fields]
            self.status.show(" ".join(["Not saved.", *elsewhere]), "bad")
            self._jump = next((name for name in self.fields if name in self._problems), None)
        except FieldtoolError as error:
            self.status.show(in_words(error.notice), "bad")
