"""The estimates screen: one estimate at a time, with its plot, table and warnings."""

import textwrap
from dataclasses import replace
from functools import partial

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Container
from textual.widgets import Static

from fieldtool.answers.headline import explanation, figure, question_label, view
from fieldtool.answers.questions import nearest_answer
from fieldtool.estimates.registry import ESTIMATORS, TABS
from fieldtool.inseason.defined import defined_for
from fieldtool.inseason.result import Estimate, Question
from fieldtool.tui.base import FieldScreen
from fieldtool.tui.brief import show_radio_lines
from fieldtool.tui.brief_text import SERIOUS_TONE
from fieldtool.tui.chrome import Keys, Note
from fieldtool.tui.definitions import DefinitionScreen
from fieldtool.tui.dialogs import Message
from fieldtool.tui.plot import Plot
from fieldtool.tui.remedies import in_words, marked
from fieldtool.tui.rows import Rows
from fieldtool.tui.settings import FryEndsScreen
from fieldtool.views.parts import View

NAMES = [name for names in TABS.values() for name in names]
_FIRST_SHOWN = ("projection", "abundance", "weir", "fry", "retention")
ROOMY_HEIGHT = 38  # from here up, the plot and the table are shown together


class EstimatesScreen(FieldScreen):
    BINDINGS = [
        *(Binding(str(number), f"pick('{tab}')", tab) for number, tab in enumerate(TABS, start=1)),
        Binding("tab", "step(1)", "Next estimate", priority=True),
        Binding("shift+tab", "step(-1)", "Previous estimate", priority=True),
        Binding("x,X", "explain", "Explain"),
        Binding("r,R", "radio", "Radio summary"),
        Binding("a,A", "assume", "Assumptions"),
        Binding("right,s,S", "choose(1)", "Next species or site", priority=True),
        Binding("left", "choose(-1)", "Previous species or site", priority=True),
        Binding("p,P", "turn('plot')", "Plot"),
        Binding("t,T", "turn('table')", "Table"),
        Binding("w,W", "warnings", "Warnings"),
        Binding("c,C", "fry_ends", "Cutoff"),
    ]
    DEFAULT_CSS = """
    EstimatesScreen #figure { text-style: bold; }
    EstimatesScreen #table-title { text-style: bold; }
    EstimatesScreen Plot { height: 3fr; }
    EstimatesScreen #tables { height: 2fr; }
    """

    def __init__(self, asked: Question | None) -> None:
        super().__init__()
        self.result: Estimate | None = None
        self._asked = asked and replace(asked, headline_only=False)
        self._choices: list[Question] = []
        self._view = View()
        self._front, self._pages = "plot", {"plot": 0, "table": 0}
        self._tabs, self.plot, self.table = Static(), Plot(), Rows()
        self.choice, self.figure = Note(id="choice"), Note("Working it out...", id="figure")
        self.facts, self.warnings, self._table_title = (
            Note(id="facts"),
            Note(id="warnings"),
            Note(id="table-title"),
        )
        self._tables = Container(self._table_title, self.table, id="tables")

    def compose(self) -> ComposeResult:
        yield from (self.title_bar, self._tabs, self.choice, self.figure, self.facts, self.warnings)
        yield from (self.plot, self._tables, self.key_bar)

    def on_screen_resume(self) -> None:
        self.show_title("Estimates")
        self._ask(self._asked)

    def catch_up(self) -> None:
        self._ask(self._asked)

    def on_resize(self) -> None:
        if self.result:
            self._draw(self.result)

    def help_text(self) -> str:
        return f"Method: {self.result.method}." if self.result else ""

    def more_keys(self) -> Keys:
        return [
            ("W", "every notice"),
            ("1 to 9", "a group of estimates; again for its next"),
            ("A", "lag, dropout, stream life and the like"),
        ]

    def action_pick(self, tab: str) -> None:
        names, current = TABS[tab], self._asked and self._asked.name
        self._turn_to(names[(names.index(current) + 1) % len(names)] if current in names else names[0])

    def action_step(self, step: int) -> None:
        if self._asked:
            self._turn_to(NAMES[(NAMES.index(self._asked.name) + step) % len(NAMES)])

    def action_explain(self) -> None:
        if self.result:
            parts = [
                "\n".join([f"{heading}:", *(f"- {line}" for line in lines)])
                for heading, lines in explanation(self.result).items()
            ]
            self.app.push_screen(
                Message(f"{ESTIMATORS[self.result.name].title}, explained", "\n\n".join([self.help_text(), *parts]))
            )

    def action_radio(self) -> None:
        show_radio_lines(self)

    def action_assume(self) -> None:
        if self.result and self.result.species:
            stored = defined_for(self.season, "assumption", self.result.species, self.result.site)
            self.app.push_screen(
                DefinitionScreen("assumption", stored[-1] if stored else {}, suggested={"species": self.result.species})
            )

    def action_choose(self, step: int) -> None:
        if self._asked in self._choices:
            self._ask(self._choices[(self._choices.index(self._asked) + step) % len(self._choices)])

    def action_turn(self, kind: str) -> None:
        if self._front == kind or self._roomy:
            self._pages[kind] += 1
        self._front = kind
        self.on_resize()

    def action_warnings(self) -> None:
        if self.result:
            lines = [text for text, _ in _notices(self.result)] or ["No notices."]
            self.app.push_screen(Message("Notices", "\n\n".join([*lines, self.help_text()])))

    def action_fry_ends(self) -> None:
        if self.result and self.result.name == "fry" and self.result.species and self.result.site:
            self.app.push_screen(FryEndsScreen(self.season, self.result.species, self.result.site))

    @property
    def _roomy(self) -> bool:
        return self.size.height >= ROOMY_HEIGHT

    def _turn_to(self, name: str) -> None:
        self._pages = {"plot": 0, "table": 0}
        self._ask(Question(name, self._asked.species) if self._asked else Question(name))

    def _ask(self, wanted: Question | None) -> None:
        self._asked = wanted
        self.in_background(
            "estimate", partial(nearest_answer, wanted=wanted, order=[*_FIRST_SHOWN, *NAMES]), self._show
        )

    def _show(self, found: tuple[list[Question], Question, Estimate]) -> None:
        self._choices, self._asked, self.result = found
        self._view = view(self.result)
        name = self.result.name
        tabs = [(f" {n} {tab} ", "bold reverse" * (name in TABS[tab])) for n, tab in enumerate(TABS, start=1)]
        group = next(names for names in TABS.values() if name in names)
        members = [(f" {ESTIMATORS[other].title} ", "bold reverse" * (other == name)) for other in group]
        self._tabs.update(Text.assemble(*tabs, "\n", *members, no_wrap=True))
        if self._choices:
            place = f"{self._choices.index(self._asked) + 1} of {len(self._choices)}"
            self.choice.show(f"< {question_label(self._asked, self.result)} >  {place}")
        else:
            self.choice.show("")
        self.figure.show(figure(self.result))
        self.facts.show("\n".join(self._view.facts))
        self._draw(self.result)

    def _draw(self, result: Estimate) -> None:
        charts, tables = self._view.charts, self._view.tables
        front = self._front if charts else "table"
        self.plot.display = bool(charts) and (self._roomy or front == "plot")
        self._tables.display = bool(tables) and (self._roomy or front == "table")
        if self.plot.display:
            self.plot.show(charts[self._pages["plot"] % len(charts)])
        if self._tables.display:
            table = tables[self._pages["table"] % len(tables)]
            self._table_title.show(table.title)
            self.table.show(table.columns, table.rows)
            self.table.action_move((len(table.rows) if table.start_at is None else table.start_at) - self.table.cursor)
            self.table.focus()
        self.warnings.show_all(self._fitted(_notices(result)))
        self.key_bar.show(
            [
                ("F1", "help"),
                ("Esc", "back"),
                ("Tab", "next"),
                *[("←→", "which")] * (len(self._choices) > 1),
                *[("P", "plot")] * (len(charts) > self.plot.display),
                *[("T", "table")] * (len(tables) > self._tables.display),
                ("X", "explain"),
                ("C", "cutoff") if result.name == "fry" else ("A", "assume"),
                ("R", "radio"),
            ]
        )

    def _fitted(self, notices: list[tuple[str, str]]) -> list[tuple[str, str]]:
        """As many whole notices as leave room for the plot."""
        room = max(3, self.size.height // 6)
        lines: list[tuple[str, str]] = []
        for shown, (text, tone) in enumerate(notices):
            wrapped = textwrap.wrap(text, self.size.width - 1, subsequent_indent="  ")
            if lines and len(lines) + len(wrapped) > room:
                mark = "! " if tone == SERIOUS_TONE else ""
                return [*lines, (f"{mark}And {len(notices) - shown} more: press W", tone)]
            lines += [(line, tone) for line in wrapped]
        return lines


def _notices(result: Estimate) -> list[tuple[str, str]]:
    """Each with its tone. The reason that there is no estimate is more than a note."""
    toned = []
    for notice in result.notices:
        if notice.is_serious:
            toned.append((marked(notice), SERIOUS_TONE))
        elif notice == result.refusal:
            toned.append((in_words(notice), "warn"))
        else:
            toned.append((marked(notice), ""))
    return toned
