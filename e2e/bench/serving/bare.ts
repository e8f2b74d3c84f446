/** `node bare.ts <port> [<origin>]`: the least that Node can do, as a server of a constant or as a proxy to the origin. */
import { createServer, type RequestListener } from 'node:http';
import { Pool } from 'undici';

const [port, origin] = process.argv.slice(2);

const constant: RequestListener = (request, response) => {
  request.resume().on('end', () => response.end('{"outputs":[]}'));
};

/** It uses undici's lowest interface, which is its quickest. */
function proxyTo(pool: Pool): RequestListener {
  return (request, response) => {
    const { method = 'GET', url: path = '/' } = request;
    const asked: Buffer[] = [];
    const answered: Buffer[] = [];
    request.on('data', (chunk) => asked.push(chunk));
    request.on('end', () =>
      pool.dispatch(
        { method, path, headers: ['content-type', 'application/json'], body: Buffer.concat(asked) },
        {
          onRequestStart() {},
          onResponseStart(_, status) {
            response.statusCode = status;
          },
          onResponseData: (_, chunk) => void answered.push(chunk),
          onResponseEnd: () => void response.end(Buffer.concat(answered)),
          onResponseError: () => void response.destroy(),
        },
      ),
    );
  };
}

createServer(origin ? proxyTo(new Pool(origin)) : constant).listen(Number(port), '127.0.0.1');
