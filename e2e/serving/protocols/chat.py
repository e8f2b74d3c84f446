"""Stands in for a server with OpenAI's API. It says its prompt back, a word in each piece."""

import json
import os
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Handler(BaseHTTPRequestHandler):
    def begin(self, kind):
        self.send_response(200)
        self.send_header("content-type", kind)
        self.end_headers()

    def do_GET(self):
        self.begin("text/plain")

    def do_POST(self):
        asked = json.loads(self.rfile.read(int(self.headers["content-length"])))
        is_chat = self.path == "/v1/chat/completions"
        prompt = asked["messages"][-1]["content"] if is_chat else asked["prompt"]

        def said(text, key):
            choice = {key: {"role": "assistant", "content": text}} if is_chat else {"text": text}
            return json.dumps({"model": asked["model"], "choices": [{"index": 0, **choice}]})

        if not asked.get("stream"):
            self.begin("application/json")
            self.wfile.write(said(prompt, "message").encode())
            return
        self.begin("text/event-stream")
        for event in [*(said(word, "delta") for word in prompt.split()), "[DONE]"]:
            self.wfile.write(f"data: {event}\n\n".encode())


ThreadingHTTPServer((os.environ["HOST"], int(os.environ["PORT"])), Handler).serve_forever()
