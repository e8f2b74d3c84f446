/** Builds the real Dockerfiles without a registry, on a base made by debootstrap, and exports them as archives. */
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, realpathSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { buildArguments, dockerfiles } from '../../../scripts/images/recipes.ts';
import { run, secondsSince } from '../../../scripts/workspace.ts';
import { imageAddress } from '../support/images.ts';
import { cacheFolder } from './tools.ts';

const STORAGE = [
  '--root',
  join(cacheFolder, 'storage'),
  '--runroot',
  join(cacheFolder, 'storage-run'),
  '--storage-driver',
  'overlay',
];
const HOST_CERTIFICATES = '/etc/ssl/certs/ca-certificates.crt';
const BASE = `localhost/slipway-base:${process.version}`;

const buildah = (...args: string[]) =>
  execFileSync('buildah', [...STORAGE, ...args], { encoding: 'utf8', stdio: 'pipe' }).trim();
const idOf = (image: string) => buildah('inspect', '--type', 'image', '--format', '{{.FromImageID}}', image);

function onPath(program: string): string {
  const found = process.env.PATH.split(delimiter)
    .map((folder) => join(folder, program))
    .find(existsSync);
  return realpathSync(found);
}

/** Makes an image from nothing but what `fill` puts in its root folder, unless it was made before. */
async function fromScratch(image: string, config: string[], fill: (folder: string) => unknown): Promise<void> {
  if (buildah('images', '--format', '{{.Name}}:{{.Tag}}').split('\n').includes(image)) return;
  const container = buildah('from', 'scratch');
  try {
    await fill(buildah('mount', container));
    buildah('config', ...config, container);
    buildah('commit', '--quiet', container, image);
  } finally {
    buildah('rm', container);
  }
}

/** Stands in for the Debian and Node images that the Dockerfiles start from by default. */
async function fillBase(folder: string): Promise<void> {
  const options = ['--variant=minbase', '--include=ca-certificates', 'bookworm', folder];
  // In a mount namespace, so that what debootstrap mounts cannot outlive it.
  await run('unshare', ['--mount', 'debootstrap', ...options], { quiet: true });
  for (const spare of ['var/cache/apt/archives', 'var/lib/apt/lists', 'usr/share/doc', 'usr/share/locale']) {
    for (const name of readdirSync(join(folder, spare))) rmSync(join(folder, spare, name), { recursive: true });
  }
  cpSync(process.execPath, join(folder, 'usr/local/bin/node'));
  cpSync(dirname(dirname(onPath('npm'))), join(folder, 'usr/local/lib/node_modules/npm'), {
    recursive: true,
    verbatimSymlinks: true,
  });
  symlinkSync('../lib/node_modules/npm/bin/npm-cli.js', join(folder, 'usr/local/bin/npm'));
  // Builds download through whatever this machine does, so they must trust what it trusts.
  cpSync(HOST_CERTIFICATES, join(folder, 'etc/ssl/builder.crt'));
}

function fillBare(folder: string): void {
  cpSync(onPath('busybox'), join(folder, 'bin/busybox'));
  for (const name of ['sh', 'cat', 'tee', 'sleep']) symlinkSync('busybox', join(folder, 'bin', name));
}

async function buildDockerfile(name: keyof typeof dockerfiles): Promise<void> {
  const started = performance.now();
  const mirrors = { PIP_INDEX_URL: process.env.PIP_INDEX_URL, NPM_CONFIG_REGISTRY: process.env.npm_config_registry };
  const values = { BASE_IMAGE: BASE, CUDA_IMAGE: BASE, ONNXRUNTIME_NODE_INSTALL: 'skip', ...mirrors };
  const pairs = Object.entries(values).flatMap(([key, value]) => (value ? [`${key}=${value}`] : []));
  const options = ['--layers', '--pull-never', '--isolation', 'chroot'];
  await run('buildah', [...STORAGE, 'build', ...options, ...buildArguments(name, imageAddress(name), pairs)], {
    quiet: true,
  });
  console.log(`Image ${name}: ${secondsSince(started)}`);
}

function exportImage(name: string): string {
  const folder = join(cacheFolder, 'archives');
  const archive = join(folder, `${name}.${idOf(imageAddress(name)).slice(0, 12)}.tar`);
  if (existsSync(archive)) return archive;
  mkdirSync(folder, { recursive: true });
  for (const old of readdirSync(folder).filter((file) => file.startsWith(`${name}.`))) rmSync(join(folder, old));
  buildah('push', '--quiet', imageAddress(name), `docker-archive:${archive}.draft:${imageAddress(name)}`);
  renameSync(`${archive}.draft`, archive);
  return archive;
}

/** Returns the archives. */
export async function buildImages(): Promise<string[]> {
  const trust = ['SSL_CERT_FILE', 'PIP_CERT', 'NODE_EXTRA_CA_CERTS'].map((name) => `${name}=/etc/ssl/builder.crt`);
  const variables = ['PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin', ...trust];
  await fromScratch(
    BASE,
    variables.flatMap((pair) => ['--env', pair]),
    fillBase,
  );
  await fromScratch(imageAddress('pause'), ['--entrypoint', '["/pause"]', '--user', '65535'], (folder) =>
    cpSync(onPath('pause'), join(folder, 'pause')),
  );
  await fromScratch(imageAddress('bare'), ['--env', 'PATH=/bin'], fillBare);
  for (const name of Object.keys(dockerfiles)) await buildDockerfile(name);
  return ['pause', 'bare', ...Object.keys(dockerfiles)].map(exportImage);
}
