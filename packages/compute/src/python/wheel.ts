import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { chmod, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { type BuildContext, runTool } from './tool.ts';

// Python does the transfer because, unlike Node, it honours the proxy and certificate variables that the build has.
const DOWNLOAD = `
import os, shutil, sys, urllib.request
request = urllib.request.Request(sys.argv[1], headers={"Accept": "text/html, */*;q=0.1"})
if os.environ["AUTHORIZATION"]:
    request.add_unredirected_header("Authorization", os.environ["AUTHORIZATION"])
try:
    with urllib.request.urlopen(request, timeout=60) as reply, open(sys.argv[2], "wb") as file:
        shutil.copyfileobj(reply, file)
except OSError as error:
    sys.exit(f"error: {sys.argv[1]}: {error}")
`;

function platformTag(): RegExp {
  const arm = process.arch === 'arm64';
  if (process.platform === 'darwin') return arm ? /macosx_\w+_arm64/ : /macosx_\w+_x86_64/;
  // The musl build is static, so it runs on every Linux.
  return arm ? /musllinux_\w+_aarch64/ : /musllinux_\w+_x86_64/;
}

/** Takes uv from its wheel on a package index, for a Python without pip. Returns the program's path in `folder`. */
export async function unpackUvWheel(
  wanted: { python: string; index: string; version: string; folder: string },
  context: BuildContext,
): Promise<string> {
  const { python, index, version, folder } = wanted;
  const page = new URL(`${index.replace(/\/+$/, '')}/uv/`);
  const login = page.username && decodeURIComponent(`${page.username}:${page.password}`);
  page.username = '';
  page.password = '';
  const download = async (url: URL, name: string): Promise<string> => {
    const AUTHORIZATION = login && url.origin === page.origin ? `Basic ${Buffer.from(login).toString('base64')}` : '';
    const env = { ...context.env, AUTHORIZATION };
    await runTool(python, ['-c', DOWNLOAD, url.href, join(folder, name)], { ...context, env });
    return join(folder, name);
  };

  const listing = await readFile(await download(page, 'listing.html'), 'utf8');
  const link = [...listing.matchAll(/href=["']([^"']+)["']/g)]
    .map(([, href = '']) => new URL(href.replaceAll('&amp;', '&'), page))
    .find(({ pathname }) => pathname.includes(`/uv-${version}-`) && platformTag().test(pathname));
  const expected = /^#sha256=(\w+)$/.exec(link?.hash ?? '')?.[1];
  if (!link || !expected) throw new Error(`${page.href} lists no wheel of uv ${version} for this machine with a hash.`);

  const wheel = await download(link, 'uv.whl');
  const hash = createHash('sha256');
  await pipeline(createReadStream(wheel), hash);
  if (hash.digest('hex') !== expected) throw new Error(`The wheel of uv does not match the hash on ${page.href}.`);

  await runTool(python, ['-m', 'zipfile', '-e', wheel, folder], context);
  const program = join(folder, `uv-${version}.data`, 'scripts', 'uv');
  await chmod(program, 0o755);
  return program;
}
