"""`soilbench serve`."""

from api.commands.options import ConfigFile


def serve(config: ConfigFile) -> None:
    """Run the service on real ports."""
    import asyncio

    from api import service
    from api.config import load_config

    asyncio.run(service.serve(load_config(config)))
