from typing import Any

import uvicorn

from .launch import Launch

# Longer than the router keeps a connection, so that it never writes to one that is being closed.
KEEP_ALIVE_SECONDS = 120


async def listen(app: Any, launch: Launch) -> None:
    """Serves until a signal comes, and then finishes the requests that it has."""
    config = uvicorn.Config(
        app, launch.host, launch.port, access_log=False, log_level="warning", timeout_keep_alive=KEEP_ALIVE_SECONDS
    )
    await uvicorn.Server(config).serve()
