"""A model server whose answer, speed and failures are set by its environment and by each request."""

import json
import os
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def reply(self, status, content):
        body = json.dumps(content).encode()
        self.send_response(status)
        self.send_header("content-type", "application/json")
        self.send_header("content-length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def do_GET(self):
        self.reply(503 if os.environ.get("NEVER_READY") else 200, {"name": "m", "inputs": [], "outputs": []})

    def do_POST(self):
        request = json.loads(self.rfile.read(int(self.headers["content-length"])))
        time.sleep(request["inputs"][0]["data"][0])
        if os.environ.get("FAILS"):
            return self.reply(500, {"error": "It broke."})
        output = {"name": "answer", "datatype": "INT32", "shape": [1], "data": [int(os.environ.get("ANSWER", "1"))]}
        self.reply(200, {"model_name": "m", "outputs": [output]})

    def log_message(self, *_):
        pass


time.sleep(float(os.environ.get("LOAD_SECONDS", "0")))
ThreadingHTTPServer.request_queue_size = 128
ThreadingHTTPServer((os.environ["HOST"], int(os.environ["PORT"])), Handler).serve_forever()
