// Behind every npm script: installs what is missing, then runs scripts/<name>.ts on the packaged Node.
// Plain JavaScript without dependencies, because a fresh clone has nothing else yet.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { findNode, handOver, NODE_MAJOR } from '../bin/node.js';

const root = fileURLToPath(new URL('..', import.meta.url));

Object.assign(process.env, {
  // onnxruntime's install script only fetches CUDA files, and fails offline.
  ONNXRUNTIME_NODE_INSTALL: 'skip',
  DO_NOT_TRACK: '1',
  CHECKPOINT_DISABLE: '1',
  NEXT_TELEMETRY_DISABLED: '1',
  ORT_DISABLE_TELEMETRY: '1',
  APOLLO_TELEMETRY_DISABLED: '1',
  SCARF_ANALYTICS: 'false',
});

function fail(message) {
  console.error(message);
  process.exit(1);
}

function packagesIn(lockFile) {
  try {
    return JSON.parse(readFileSync(join(root, lockFile), 'utf8')).packages;
  } catch {
    return undefined;
  }
}

function install() {
  // npm writes this list last, so an install that was cut short has none.
  const installed = packagesIn('node_modules/.package-lock.json');
  const locked = Object.entries(packagesIn('package-lock.json') ?? {});
  const isThere = ([path, { version, optional }]) => path === '' || optional || installed[path]?.version === version;
  if (installed && locked.every(isThere) && findNode()) return;

  console.error('Installing dependencies. The first time, this takes a minute or two.');
  const verb = installed ? ['install', '--no-save'] : ['ci'];
  const flags = ['--include=dev', '--include=optional', '--loglevel=error', '--no-update-notifier'];
  const { status } = spawnSync('npm', [...verb, ...flags], { cwd: root, stdio: ['ignore', 2, 2] });
  if (status !== 0) fail('The dependencies could not be installed; npm says why above.');
}

if (Number.parseInt(process.versions.node, 10) < 20) fail(`Slipway needs Node 20 or newer, not ${process.version}.`);
install();
const node =
  findNode() ?? fail(`Node ${NODE_MAJOR} was not installed. Allow npm to run install scripts, and try again.`);
process.env.PATH = [dirname(node), join(root, 'node_modules', '.bin'), process.env.PATH].join(delimiter);
const [name, ...args] = process.argv.slice(2);
handOver(node, [join(root, 'scripts', `${name}.ts`), ...args]);
