import asyncio
import logging
import os

from mlserver.server import MLServer
from mlserver.settings import ModelParameters, ModelSettings, Settings
from mlserver.utils import install_uvloop_event_loop

from ..launch import Launch
from ..listen import listen
from .own import prepare_own_model


class RestOnly(MLServer):
    """The router speaks HTTP to it, so it opens no other port. A model that cannot load raises."""

    def _add_signal_handlers(self) -> None:
        pass

    def _configure_logger(self) -> None:
        super()._configure_logger()
        logging.getLogger("mlserver").setLevel(logging.DEBUG if self._settings.debug else logging.INFO)

    async def serve(self, launch: Launch, models: list[ModelSettings]) -> None:
        app = self._rest_server._app
        if self._metrics_server:
            app.add_route("/metrics", self._metrics_server._endpoint.handle_metrics)
        for model in models:
            await self._model_registry.load(model)
        await listen(app, launch)


def prepare_packaged(launch: Launch, runtime: str, is_shared: bool) -> tuple[Settings, list[ModelSettings]]:
    # The settings files of a shared server's models name no class, and get this one.
    os.environ["MLSERVER_MODEL_IMPLEMENTATION"] = f"{__package__}.{runtime}.Model"
    settings = Settings(
        debug=False,
        parallel_workers=0,
        gzip_enabled=False,
        metrics_endpoint=None,
        model_repository_root=str(launch.folder),
    )
    parameters = ModelParameters(uri=str(launch.folder), version=launch.revision)
    return settings, [] if is_shared else [ModelSettings(name=launch.name, parameters=parameters)]


def run(launch: Launch, runtime: str, is_shared: bool) -> None:
    async def start() -> None:
        is_own = runtime == "mlserver"
        settings, models = prepare_own_model(launch) if is_own else prepare_packaged(launch, runtime, is_shared)
        await RestOnly(settings).serve(launch, models)

    install_uvloop_event_loop()
    asyncio.run(start())
