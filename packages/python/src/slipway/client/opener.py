"""urllib, changed where its habits would do harm."""

from __future__ import annotations

import ssl
from contextlib import suppress
from functools import cached_property
from http.client import HTTPConnection, HTTPResponse, HTTPSConnection
from typing import Any
from urllib.parse import urlsplit
from urllib.request import (
    HTTPHandler,
    HTTPRedirectHandler,
    HTTPSHandler,
    OpenerDirector,
    ProxyHandler,
    Request,
    build_opener,
)


class _Connection(HTTPConnection):
    def request(self, *args: Any, **kwargs: Any) -> None:
        self.connect()
        # A server that refuses an upload hangs up before it is all sent. Its answer says why.
        with suppress(ConnectionError, ssl.SSLEOFError):
            super().request(*args, **kwargs)


class _SecureConnection(_Connection, HTTPSConnection):
    pass


class _Handler(HTTPHandler, HTTPSHandler):
    @cached_property
    def _trust(self) -> ssl.SSLContext:
        return ssl.create_default_context()

    def http_open(self, request: Request) -> HTTPResponse:
        return self.do_open(_Connection, request)

    def https_open(self, request: Request) -> HTTPResponse:
        return self.do_open(_SecureConnection, request, context=self._trust)


class _NoRedirects(HTTPRedirectHandler):
    """urllib would take the token along to any host."""

    def redirect_request(self, *_: object, **__: object) -> None:
        return None


def opener_for(url: str) -> OpenerDirector:
    is_local = urlsplit(url).hostname in ("localhost", "127.0.0.1", "::1")
    return build_opener(_Handler, _NoRedirects, ProxyHandler({} if is_local else None))
