import asyncio
import json
import traceback
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from ..datatypes import to_plain
from ..launch import Launch, describe
from ..listen import listen
from .messages import Message
from .model import UserModel

Handler = Callable[[Request], Awaitable[Response]]


def reply(body: Message, status: int = 200) -> Response:
    return Response(json.dumps(body, default=to_plain, separators=(",", ":")), status, media_type="application/json")


def failure(error: Exception) -> Response:
    """A ValueError is how NumPy and most libraries refuse data. Anything else is the model's own fault."""
    chosen = getattr(error, "status_code", None)
    status = (
        chosen if isinstance(chosen, int) and 400 <= chosen < 600 else 400 if isinstance(error, ValueError) else 500
    )
    if status >= 500:
        traceback.print_exception(error)
    reason = "MICROSERVICE_BAD_DATA" if status < 500 else "MICROSERVICE_INTERNAL_ERROR"
    info = str(error) if status < 500 else describe(error)
    return reply({"status": {"code": -1, "status": 1, "info": info, "reason": reason}}, status)


def serve(launch: Launch) -> None:
    # A model is loaded and called on one thread, so it need not be thread-safe, and probes are answered meanwhile.
    thread = ThreadPoolExecutor(max_workers=1)
    model = thread.submit(UserModel, launch).result()

    def calling(method: Callable[[Message], Message]) -> Handler:
        def answer(body: bytes) -> Response:
            try:
                return reply(method(json.loads(body)))
            except Exception as error:
                return failure(error)

        async def handle(request: Request) -> Response:
            return await asyncio.get_running_loop().run_in_executor(thread, answer, await request.body())

        return handle

    def constant(body: Message) -> Handler:
        async def handle(_: Request) -> Response:
            return reply(body)

        return handle

    routes = [
        Route("/predict", calling(model.predict), methods=["POST"]),
        Route("/send-feedback", calling(model.send_feedback), methods=["POST"]),
        Route("/metadata", constant(model.metadata)),
        Route("/health/status", constant({"meta": {}})),
    ]
    asyncio.run(listen(Starlette(routes=routes), launch))
