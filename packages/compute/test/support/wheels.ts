import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createReadStream, readdirSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';

const WRITE = `
import sys, zipfile
path, name, version = sys.argv[1:]
with zipfile.ZipFile(path, "w") as wheel:
    info = f"{name}-{version}.dist-info/"
    wheel.writestr(f"{name}.py", f"VERSION = '{version}'")
    wheel.writestr(info + "METADATA", f"Metadata-Version: 2.1\\nName: {name}\\nVersion: {version}\\n")
    wheel.writestr(info + "WHEEL", "Wheel-Version: 1.0\\nRoot-Is-Purelib: true\\nTag: py3-none-any\\n")
    wheel.writestr(info + "RECORD", "")
`;

/** A package of one module, which has its `VERSION`. Returns the file. */
export function writeWheel(folder: string, name: string, version: string): string {
  const file = join(folder, `${name}-${version}-py3-none-any.whl`);
  execFileSync('python3', ['-c', WRITE, file, name, version]);
  return file;
}

/** Folders of wheels, as a package index. */
export async function serveWheels(folders: string[], host = '127.0.0.1', port = 0) {
  const files = new Map(folders.flatMap((folder) => readdirSync(folder).map((name) => [name, join(folder, name)])));
  const packageOf = (wheel: string) => wheel.split('-', 1).join().toLowerCase().replace(/[_.]/g, '-');
  const requests: string[] = [];
  const server = createServer(({ url }, response) => {
    requests.push(url);
    const name = decodeURIComponent(url.split('/').findLast(Boolean));
    if (files.has(name)) return createReadStream(files.get(name)).pipe(response);
    const links = [...files.keys()]
      .filter((wheel) => packageOf(wheel) === name)
      .map((wheel) => `<a href="/${wheel}">${wheel}</a>`);
    response.writeHead(links.length > 0 ? 200 : 404, { 'content-type': 'text/html' }).end(links.join(''));
  });
  await once(server.listen(port, host), 'listening');
  const url = `http://${host}:${(server.address() as AddressInfo).port}/simple`;
  return { url, requests, close: () => server.close().closeAllConnections() };
}
