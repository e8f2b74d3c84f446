"""What a real platform cannot be made to do on cue. The rest is in e2e/journeys/python.test.ts."""

import io
import json
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest
from slipway import Client, SlipwayError
from slipway.client.local_files import files_below
from slipway.client.login import find_login
from slipway.client.tensors import prediction_of, request_for
from slipway.client.transfers import download, download_all


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    for name in ("SLIPWAY_URL", "SLIPWAY_TOKEN", "SLIPWAY_PROJECT", "SLIPWAY_CHAIN"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("SLIPWAY_HOME", str(tmp_path))


@pytest.fixture
def server():
    """Answers each request with the next of its `replies`, as raw HTTP."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            server.bodies.append(self.rfile.read(int(self.headers.get("content-length", 0))))
            server.chains.append(self.headers["slipway-chain"])
            self.wfile.write(f"HTTP/1.0 {server.replies.pop(0)}".encode())

        do_GET = do_POST

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.bodies, server.chains = [], []
        server.client = Client(f"http://127.0.0.1:{server.server_port}", token="t")
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def test_a_saved_token_goes_only_to_its_own_server(tmp_path, monkeypatch):
    saved = {"current": "https://one.example", "servers": {"https://one.example": {"token": "a", "project": "p"}}}
    (tmp_path / "cli.json").write_text(json.dumps(saved))
    login = find_login(None, None, None)
    assert (login.url, login.token, login.project) == ("https://one.example", "a", "p")
    assert find_login("https://ONE.example:443/", None, None) == login
    monkeypatch.setenv("SLIPWAY_URL", "https://two.example")
    with pytest.raises(SlipwayError, match=r"not signed in to https://two\.example"):
        find_login(None, None, None)
    with pytest.raises(SlipwayError, match="not an address"):
        find_login("localhost:3000", "t", None)


@pytest.mark.parametrize(
    ("reply", "code", "field"),
    [
        ('200 OK\n\n{"errors": [{"message": "m", "extensions": {"code": "IN_USE", "field": "f"}}]}', "IN_USE", "f"),
        ('422 No\n\n{"message": "m", "code": "EXCEEDS_QUOTA"}', "EXCEEDS_QUOTA", None),
        ('403 No\n\n{"error": "m"}', "FORBIDDEN", None),
        ("502 Bad Gateway\n\n<html>", "UNAVAILABLE", None),
        ("200 OK\n\n<html>", "UNAVAILABLE", None),
        ("302 Found\nlocation: /elsewhere\n\n", "BAD_USER_INPUT", None),
    ],
)
def test_every_refusal_has_a_code(server, reply, code, field):
    server.replies = [reply]
    with pytest.raises(SlipwayError) as caught:
        server.client.graphql("{ me { id } }")
    assert (caught.value.code, caught.value.field, len(server.bodies)) == (code, field, 1)


def test_a_task_passes_on_the_triggers_that_led_to_it(server, monkeypatch):
    server.replies = ['200 OK\n\n{"data": {"me": null}}'] * 2
    server.client.graphql("{ me { id } }")
    monkeypatch.setenv("SLIPWAY_CHAIN", "trg-1,trg-2")
    Client(server.client.url, token="t").graphql("{ me { id } }")
    assert server.chains == [None, "trg-1,trg-2"]


def test_a_log_goes_on_where_its_connection_was_lost(server):
    def event(number):
        data = {"log": {"lines": [{"number": number, "text": str(number)}]}}
        return f"event: next\ndata: {json.dumps({'data': data})}\n\n"

    server.replies = [f'200 OK\n\n{event(1)}data: {{"cut', "503 Away\n\n", f"200 OK\n\n{event(2)}event: complete\n\n"]
    assert list(server.client.jobs.logs("job_1", follow=True)) == ["1", "2"]
    assert [json.loads(body)["variables"]["after"] for body in server.bodies] == [0, 1, 1]


def test_a_download_that_fails_leaves_all_as_it_was(server, tmp_path):
    (tmp_path / "kept").write_text("old")
    server.replies = ["200 OK\ncontent-length: 100\n\nnew"]
    with pytest.raises(SlipwayError, match="cut short"):
        download(server.client._connection, "/file", tmp_path / "kept")
    with pytest.raises(SlipwayError, match="outside the folder"):
        download_all(server.client._connection, [{"path": "../kept", "url": "/file"}], tmp_path / "inner")
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"kept": "old"}


def test_a_file_that_is_open_as_text_is_refused_before_anything_is_sent(server):
    with pytest.raises(SlipwayError, match='"rb"'):
        server.client.files.put(io.StringIO("a,b"), "data.csv")
    assert server.bodies == []


def test_a_source_is_what_git_sees(tmp_path):
    rules = "\ufeff*.log\r\n!keep.log\r\n/top\r\nbuild/\r\n# no\r\na/**/z\r\n[x-y]?.txt \r\n\\#hash\r\nall/**\r\n"
    files = {".gitignore": rules, "a/.gitignore": "!b.log\ndeep/only\n"}
    names = "x.log keep.log top a/top build/f a/build a/z a/b/c/z x1.txt z1.txt #hash all/b/c a/b.log a/deep/only only"
    for name, text in {**dict.fromkeys(names.split(), ""), **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(text.encode())
    subprocess.run(["git", "init", "-q"], cwd=tmp_path, check=True)
    for folder in (tmp_path, tmp_path / "a"):
        seen = subprocess.check_output(["git", "ls-files", "-o", "--exclude-per-directory=.gitignore"], cwd=folder)
        assert sorted(dict(files_below(folder, gitignore=True))) == sorted(seen.decode().split())

    (tmp_path / "a" / "outside").symlink_to(tmp_path / "only")
    with pytest.warns(UserWarning, match="Left out"):
        assert "outside" not in dict(files_below(tmp_path / "a", gitignore=True))


def test_rows_and_arrays_become_tensors():
    declared = {"inputs": [{"name": "x", "datatype": "FP32"}]}
    tensor = {"name": "x", "shape": [2, 2], "datatype": "FP32", "data": [1, 2, 3, 4]}
    for rows in ([[1, 2], [3, 4]], np.array([[1, 2], [3, 4]]), [np.array([1, 2]), (3, np.int64(4))]):
        assert request_for(rows, declared) == {"inputs": [tensor]}
    named = request_for({"a": [1, 2.5], "b": ["text"], "c": [True], "d": [1]}, None)
    assert [one["datatype"] for one in named["inputs"]] == ["FP64", "BYTES", "BOOL", "INT64"]
    assert prediction_of({"outputs": [tensor]}).outputs["x"].tolist() == [[1, 2], [3, 4]]
    with pytest.raises(SlipwayError, match="differ in length"):
        request_for([[1], [2, 3]], None)
