"""The whole configuration file."""

from pathlib import Path

from pydantic import Field

from acquisition.config_file import Section, load
from acquisition.settings import Settings
from exports.delivery.settings import Targets
from exports.mqtt.settings import Mqtt


class Http(Section):
    host: str = "127.0.0.1"
    port: int = Field(default=8000, ge=0, le=65535)
    """0 takes any free port."""


class Config(Settings):
    http: Http = Http()
    targets: Targets = []
    mqtt: Mqtt | None = None


def load_config(path: Path) -> Config:
    return load(path, Config)
