"""Where a client goes and as whom, by the same rules as the CLI."""

from __future__ import annotations

import json
import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from .._errors import SlipwayError

DEFAULT_URL = "http://127.0.0.1:3000"
DEFAULT_PROJECT = "demo"
DEFAULT_PORTS = {"http": 80, "https": 443}


@dataclass(frozen=True)
class Login:
    url: str
    project: str
    token: str = field(repr=False)


def _variable(name: str) -> str | None:
    return os.environ.get(name, "").strip() or None


def _saved() -> dict[str, Any]:
    file = Path(_variable("SLIPWAY_HOME") or "~/.slipway").expanduser() / "cli.json"
    try:
        saved = json.loads(file.read_bytes())
    except (OSError, ValueError):
        return {}
    return saved if isinstance(saved, dict) else {}


def _checked(text: str) -> str:
    """Spelled as the CLI saves it."""
    try:
        parts = urlsplit(text.strip())
        if parts.scheme in DEFAULT_PORTS and parts.hostname and not parts.username:
            host = parts.netloc.lower()
            host = host.rpartition(":")[0] if parts.port == DEFAULT_PORTS[parts.scheme] else host
            return f"{parts.scheme}://{host}{parts.path}".rstrip("/")
    except ValueError:
        pass
    raise SlipwayError(f"url: {text!r} is not an address like {DEFAULT_URL}.", field="url")


def find_login(url: str | None, token: str | None, project: str | None) -> Login:
    saved = _saved()
    url = _checked(url or _variable("SLIPWAY_URL") or saved.get("current") or DEFAULT_URL)
    # Tokens are saved by address, so that one server is never sent another's.
    login = (saved.get("servers") or {}).get(url) or {}
    token = token or _variable("SLIPWAY_TOKEN") or login.get("token")
    if not token:
        raise SlipwayError(
            f'You are not signed in to {url}. Run "slipway login", or set SLIPWAY_TOKEN.', "UNAUTHENTICATED"
        )
    if not re.fullmatch(r"[\x21-\x7e]+", token.strip()):
        raise SlipwayError("token: has spaces or other characters that no token has.", field="token")
    return Login(url, project or _variable("SLIPWAY_PROJECT") or login.get("project") or DEFAULT_PROJECT, token.strip())
