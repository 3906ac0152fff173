"""The `[backup]` table."""

from pydantic import Field

from acquisition.config_file import ConfigPath, Section


class BackupSettings(Section):
    folder: ConfigPath | None = None
    """By default, `backups` in the data folder."""
    keep: int = Field(default=7, ge=1, le=10_000)
