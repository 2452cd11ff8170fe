"""Editing the text of one cell."""

from dataclasses import dataclass

from fieldtool.forms.values import MAX_TEXT_LENGTH


@dataclass
class LineEdit:
    """With no caret the whole text is selected, so typing replaces it, as in a spreadsheet."""

    caret: int | None = None

    def insert(self, text: str, new: str) -> str:
        if self.caret is None:
            # A plus sign adds to the count that is there.
            self.caret = len(text) if new == "+" and text.lstrip("-").isdigit() else 0
            text = text[: self.caret]
        new = new[: max(0, MAX_TEXT_LENGTH + 1 - len(text))]
        text, self.caret = text[: self.caret] + new + text[self.caret :], self.caret + len(new)
        return text

    def press(self, text: str, key: str) -> str | None:
        """The text after an editing key, or None if the key is not for editing here."""
        selected = self.caret is None
        at = len(text) if self.caret is None else self.caret
        if key == "backspace":
            self.caret = max(0, at - 1)
            return text[: self.caret] + text[at:]
        if key == "ctrl+u" or (key == "delete" and selected):
            self.caret = 0
            return ""
        if key == "delete":
            return text[:at] + text[at + 1 :]
        moves = {"home": 0, "end": len(text)} | ({} if selected else {"left": at - 1, "right": at + 1})
        if key in moves and 0 <= moves[key] <= len(text):
            self.caret = moves[key]
            return text
        return None
