"""A Mosquitto broker of the test's own."""

import getpass
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support.daemon import Daemon


def program(name: str) -> str:
    found = shutil.which(name) or shutil.which(name, path="/usr/sbin")
    if found is None:
        pytest.skip(f"{name} is not installed")
    return found


def self_signed(folder: Path, name: str = "server") -> tuple[Path, Path]:
    """A certificate for 127.0.0.1 that is its own authority, and its key."""
    certificate, key = folder / f"{name}.crt", folder / f"{name}.key"
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2"
    names = ["-subj", f"/CN={name}", "-addext", "subjectAltName=IP:127.0.0.1"]
    command = [program("openssl"), *request.split(), *names, "-out", certificate, "-keyout", key]
    subprocess.run([str(each) for each in command], check=True, capture_output=True)
    return certificate, key


def password_file(path: Path, user: str, password: str) -> Path:
    subprocess.run([program("mosquitto_passwd"), "-c", "-b", str(path), user, password], check=True)
    return path


class Mosquitto(Daemon):
    """It keeps nothing on disk, so a restart loses every message and subscription."""

    def __init__(self, folder: Path, settings: str = "allow_anonymous true") -> None:
        broker = program("mosquitto")
        super().__init__(folder / "mosquitto.log")
        config = folder / "mosquitto.conf"
        config.write_text(
            f"user {getpass.getuser()}\nset_tcp_nodelay true\n"
            f"listener {self.port} 127.0.0.1\n{settings}\n"
        )
        self.command = [broker, "-c", str(config)]

    def toml(self, more: str = "") -> str:
        return f'\n[mqtt]\nhost = "127.0.0.1"\nport = {self.port}\n{more}\n'
