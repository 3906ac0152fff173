"""A `[[presses]]` table of the configuration."""

from collections.abc import Mapping

from acquisition.config_file import Section
from drivers.reading import Kind


class PressSettings(Section):
    id: str
    load: str
    penetration: str

    def channel_kinds(self) -> Mapping[str, tuple[Kind, ...]]:
        """The keys that name a channel, and the kinds that each may be."""
        return {"load": ("force",), "penetration": ("displacement",)}
