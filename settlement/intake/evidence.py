"""Each file that brought something new is kept as it came. Replay never parses it again."""

from dataclasses import dataclass

from django.utils.translation import gettext_noop

from settlement.files.readers import Upload
from settlement.files.sheets import Sheet
from settlement.log import blobs
from settlement.log.events import Event
from settlement.log.writer import Writer


@dataclass(frozen=True, kw_only=True)
class FileLoaded(Event):
    title = gettext_noop("File loaded")
    moves_money = False

    name: str
    size: int
    blob: str

    @property
    def stream(self) -> str:
        return f"files/{self.blob}"

    @property
    def blobs(self) -> tuple[str, ...]:
        return (self.blob,)


class Evidence:
    def __init__(self, log: Writer) -> None:
        self._log = log
        self._positions: dict[int, int] = {}

    def keep(self, sheet: Sheet) -> int:
        """The position of the event that holds this sheet's file."""
        return self.keep_upload(sheet.upload)

    def keep_upload(self, upload: Upload) -> int:
        if id(upload) not in self._positions:
            name = upload.name.encode(errors="replace").decode().replace("\0", "")
            event = FileLoaded(name=name, size=len(upload.content), blob=blobs.store(upload.content))
            self._positions[id(upload)] = self._log.append(event).position
        return self._positions[id(upload)]
