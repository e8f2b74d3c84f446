import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

/** An HTTP server on loopback that keeps what it is sent. `answer` gives a status, and may add headers and a body. */
export async function startReceiver({ port = 0, answer = (_path: string) => [200] } = {}) {
  const received = [];
  const server = createServer(async (request, response) => {
    received.push({ path: request.url, method: request.method, headers: request.headers, body: await text(request) });
    const [status, headers, body] = answer(request.url);
    response.writeHead(status, headers).end(body);
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  const close = () => new Promise((resolve) => server.close(resolve));
  onTestFinished(close);
  return { received, port: server.address().port, url: `http://127.0.0.1:${server.address().port}`, close };
}
