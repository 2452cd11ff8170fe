"""The questions for writing a bundle."""

from fieldtool import laptop
from fieldtool.errors import InvalidRecordError
from fieldtool.forms.spec import Field
from fieldtool.forms.values import as_text, parse_boolean
from fieldtool.store.places import removable_drives, typed_path
from fieldtool.tui import sync_jobs
from fieldtool.tui.base import FieldScreen
from fieldtool.tui.helper import Job
from fieldtool.tui.questionnaire import Questionnaire
from fieldtool.tui.satellite import offer_messages
from fieldtool_sync.bundle import OFFICE


class WriteBundleScreen(Questionnaire):
    SUBMIT = "write"

    def __init__(self, below: FieldScreen) -> None:
        fields = [
            Field("peer", "To", "text", "The office, or the name that another laptop goes by.", span=3),
            Field(
                "new", "Only new", "boolean", "Yes leaves out what earlier bundles held: smaller, but each must arrive."
            ),
            Field("all", "Everything", "boolean", "Yes for a laptop that is new, or has lost its file."),
            Field("text", "As text", "boolean", "Yes for lines to paste into a satellite messenger."),
            Field("folder", "In folder", "text", "Where to put the file.", span=3),
        ]
        values = {"peer": OFFICE, "all": False, "text": False, "folder": usual_folder()}
        super().__init__("Write a bundle", "It holds what that peer is not known to have.", fields, values)
        self._below = below

    def ghost(self, spec: Field) -> str:
        return as_text(self._only_new_is_usual()) if spec.name == "new" else super().ghost(spec)

    def apply(self) -> None:
        everything, text = self._says_yes("all"), self._says_yes("text")
        only_new = self._says_yes("new") if self.answers["new"].strip() else self._only_new_is_usual()
        if only_new and everything:
            raise InvalidRecordError({"all": "This contradicts Only new. Say yes to one of them."})
        folder = typed_path(self.answers["folder"])
        if not (self.answers["folder"].strip() and folder.is_dir()):
            raise InvalidRecordError({"folder": "Name a folder that exists, such as the USB stick's."})
        laptop.remember("copy_folder", str(folder.resolve()))
        peer = self.answers["peer"].strip() or OFFICE
        if text:
            offer_messages(self._below, peer, folder, only_new=only_new, everything=everything)
        else:
            self.field_app.run_job("Write a bundle", Job(sync_jobs.write_bundle, folder, peer, only_new, everything))
        self.leave()

    def _only_new_is_usual(self) -> bool:
        """Text goes where each message is paid for."""
        try:
            return self._says_yes("text") and not self._says_yes("all")
        except InvalidRecordError:
            return False

    def _says_yes(self, name: str) -> bool:
        try:
            return parse_boolean(self.answers[name].strip() or "no")
        except ValueError as problem:
            raise InvalidRecordError({name: str(problem)}) from None


def usual_folder() -> str:
    return str(next(iter(removable_drives()), laptop.recall("copy_folder") or ""))
