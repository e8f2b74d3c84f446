"""HTTP, GraphQL and its subscriptions."""

from __future__ import annotations

import json
import os
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from http.client import HTTPException, HTTPResponse
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import Request

from .._errors import SlipwayError
from .login import Login
from .opener import opener_for

CODES = {401: "UNAUTHENTICATED", 403: "FORBIDDEN", 404: "NOT_FOUND", 409: "CONFLICT", 429: "RATE_LIMITED"}
RECONNECT_FOR_SECONDS = 60
PAGE = "pageInfo { hasNextPage endCursor }"
JSON = {"content-type": "application/json"}


def _error_in(body: Any, fallback: str) -> SlipwayError | None:
    """Reads any of the three shapes that Slipway refuses in: GraphQL's, REST's and the inference protocol's."""
    if not isinstance(body, dict):
        return None
    if body.get("errors"):
        body = {**body["errors"][0], **body["errors"][0].get("extensions", {})}
    message = body.get("message") or body.get("error")
    return SlipwayError(message, body.get("code") or fallback, body.get("field")) if isinstance(message, str) else None


def _parsed(content: bytes) -> Any:
    try:
        return json.loads(content)
    except ValueError:
        return None


def _refusal(response: HTTPError) -> SlipwayError:
    status = response.code
    code = CODES.get(status) or (
        "BAD_USER_INPUT" if status < 500 else "UNAVAILABLE" if status in (502, 503, 504) else "INTERNAL_SERVER_ERROR"
    )
    with response:
        found = _error_in(_parsed(response.read(1 << 20)), code)
    target = f" It points to {response.headers['location']}." if "location" in response.headers else ""
    return found or SlipwayError(f"{response.url} answered {status} {response.reason}.{target}", code)


def _plain(thing: Any) -> Any:
    if hasattr(thing, "tolist"):
        return thing.tolist()
    raise SlipwayError(f"{thing!r:.80} cannot be sent, since it is not JSON.")


def _encoded(body: object) -> bytes:
    try:
        return json.dumps(body, default=_plain, allow_nan=False).encode()
    except ValueError as error:
        raise SlipwayError(f"The request is not JSON: {error}.") from None


@contextmanager
def reaching(url: str) -> Iterator[None]:
    try:
        yield
    except HTTPError as response:
        raise _refusal(response) from None
    except (OSError, HTTPException) as error:
        parts, cause = urlsplit(url), getattr(error, "reason", error)
        raise SlipwayError(
            f"Cannot reach Slipway at {parts.scheme}://{parts.netloc}: {cause}.", "UNAVAILABLE"
        ) from error


class Connection:
    def __init__(self, login: Login, timeout: float) -> None:
        self.project = login.project
        self._login = login
        self._timeout = timeout
        self._opener = opener_for(login.url)
        self._headers = {"authorization": f"Bearer {login.token}"}
        # In a task that triggers led to, this keeps what the client does from firing those again.
        if chain := os.environ.get("SLIPWAY_CHAIN", "").strip():
            self._headers["slipway-chain"] = chain

    def open(
        self,
        method: str,
        target: str,
        body: bytes | Iterable[bytes] | None = None,
        headers: dict[str, str] | None = None,
        timeout: float | None = None,
    ) -> HTTPResponse:
        url = self._login.url + target if target.startswith("/") else target
        request = Request(url, body, {**self._headers, **(headers or {})}, method=method)
        with reaching(url):
            response: HTTPResponse = self._opener.open(request, timeout=timeout or self._timeout)
        return response

    def reply_of(self, response: HTTPResponse) -> Any:
        with response, reaching(response.url):
            reply = _parsed(response.read())
        if not isinstance(reply, dict):
            raise SlipwayError(f"{response.url} did not answer as Slipway does.", "UNAVAILABLE")
        return reply

    def exchange(self, method: str, target: str, body: object) -> Any:
        return self.reply_of(self.open(method, target, _encoded(body), JSON))

    def request(self, query: str, /, **variables: object) -> Any:
        return self._data_of(self.exchange("POST", "/graphql", {"query": query, "variables": variables}))

    def _data_of(self, reply: Any) -> Any:
        if reply.get("errors") or not reply.get("data"):
            unexpected = SlipwayError(f"{self._login.url} did not answer as Slipway does.", "UNAVAILABLE")
            raise _error_in(reply, "BAD_USER_INPUT") or unexpected
        return reply["data"]

    def mutate(self, name: str, selection: str, /, **fields: object) -> Any:
        query = f"mutation($input: {name[0].upper()}{name[1:]}Input!) {{ {name}(input: $input) {{ {selection} }} }}"
        return self.request(query, input={key: value for key, value in fields.items() if value is not None})[name]

    def in_project(self, declarations: str, selection: str, /, **variables: object) -> Any:
        """The one field of the project that `selection` asks for."""
        query = f"query($project: String!, {declarations}) {{ project(name: $project) {{ found: {selection} }} }}"
        return self.request(query, project=self.project, **variables)["project"]["found"]

    def subscribe(self, query: str, variables: Mapping[str, object], timeout: float | None = None) -> Iterator[Any]:
        """Goes on across lost connections, with `variables` as they are then."""
        deadline = time.monotonic() + timeout if timeout is not None else float("inf")
        heard = time.monotonic()
        while (left := deadline - time.monotonic()) > 0:
            body = _encoded({"query": query, "variables": variables})
            try:
                headers = {**JSON, "accept": "text/event-stream"}
                with self.open("POST", "/graphql", body, headers, min(left, self._timeout)) as response:
                    for line in _lines_of(response, deadline):
                        heard = time.monotonic()
                        if line.startswith(b"event: complete"):
                            return
                        if line.startswith(b"data:") and line.endswith(b"\n"):
                            yield self._data_of(json.loads(line[5:]))
                raise SlipwayError("The connection to Slipway was lost.", "UNAVAILABLE")
            except SlipwayError as error:
                # The gateway reports a database that is restarting as an internal error.
                is_passing = error.code in ("UNAVAILABLE", "INTERNAL_SERVER_ERROR")
                if not is_passing or time.monotonic() - heard > RECONNECT_FOR_SECONDS:
                    raise
            time.sleep(max(0, min(0.1 + time.monotonic() - heard, 3, deadline - time.monotonic())))
        raise TimeoutError(f"It has not ended within {timeout} seconds. It goes on, and you can wait again.")


def _lines_of(response: HTTPResponse, deadline: float) -> Iterator[bytes]:
    # Reading blocks, and urllib offers no way to shorten the timeout of an open response.
    socket = response.fp.raw._sock  # type: ignore[attr-defined]
    patience = socket.gettimeout()
    with reaching(response.url):
        while not response.isclosed() and (left := deadline - time.monotonic()) > 0:
            socket.settimeout(min(left, patience))
            yield response.readline()


def pages(fetch: Callable[[str | None], Any]) -> Iterator[Any]:
    """The nodes of a connection, a page at a time."""
    after = None
    while True:
        page = fetch(after)
        yield from page["nodes"]
        if not page["pageInfo"]["hasNextPage"]:
            return
        after = page["pageInfo"]["endCursor"]
