from contextlib import asynccontextmanager

import pytest
from textual import events

from fieldtool import configure
from fieldtool.tui.app import FieldApp


class User:
    """Presses keys and reads the screen, as a person would."""

    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app
        self.keys_pressed = 0

    async def type(self, script):
        """Words in <brackets> are named keys; all else is typed. Keys are sent without waiting between them."""
        for index, part in enumerate(script.replace(">", "<").split("<")):
            for key in [part] if index % 2 else part:
                self.keys_pressed += 1
                self.app.post_message(events.Key("space" if key == " " else key, key if len(key) == 1 else None))
        await self.settle()

    async def press(self, *keys):
        for key in keys:
            await self.type(key if len(key) == 1 else f"<{key}>")

    async def choose(self, words):
        """Move down a list to the row that starts with these words, and press Enter."""
        await self.press("home")
        for _ in range(40):
            if any(line.startswith(f">{words}") for line in self.lines):
                return await self.press("enter")
            self.app.post_message(events.Key("down", None))
            await self.pilot.pause()
        raise AssertionError(f"no {words} in {self.sees}")

    async def go_to(self, label):
        """Move back through a form to the field with this label."""
        for _ in range(60):
            if f"{label}>" in self.sees:
                return
            self.app.post_message(events.Key("shift+tab", None))
            await self.pilot.pause()
        raise AssertionError(f"no {label} in {self.sees}")

    async def settle(self):
        for _ in range(2):
            await self.pilot.pause()
            while any(not worker.is_finished for worker in self.app.workers):
                await self.pilot.pause(0.01)
        await self.pilot.pause()

    @property
    def lines(self):
        return [strip.text for strip in self.app.screen._compositor.render_strips()]

    @property
    def sees(self):
        return " ".join(" ".join(self.lines).replace("│", " ").split())


@pytest.fixture
def sit():
    @asynccontextmanager
    async def at(season, form=None, size=(80, 24)):
        async with FieldApp(season, start_form=form).run_test(size=size, notifications=True) as pilot:
            user = User(pilot)
            await user.settle()
            yield user

    return at


@pytest.fixture
def camp(season):
    configure(season, {"sites": "Creek", "species": "chum"})
    return season
