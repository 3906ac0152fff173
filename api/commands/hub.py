"""`soilbench hub`."""

from pathlib import Path
from typing import Annotated

import typer


def hub(config: Annotated[Path, typer.Option(help="The hub's TOML configuration.")]) -> None:
    """Collect approved runs from many benches into PostgreSQL."""
    import asyncio

    from acquisition.config_file import load
    from api.hub.config import HubConfig
    from api.hub.service import serve

    asyncio.run(serve(load(config, HubConfig)))
