#!/usr/bin/env node
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { findNode, handOver, NODE_MAJOR } from './node.js';

function fail(message) {
  console.error(message);
  process.exit(1);
}

const cli = fileURLToPath(new URL('../dist/cli.js', import.meta.url));
const node = findNode() ?? fail(`Slipway brings its own Node ${NODE_MAJOR}, which is not installed yet. Run "npm ci".`);
if (!existsSync(cli)) fail('Slipway is not built yet. Run "npm run build".');

if (node === process.execPath) await import(cli);
else handOver(node, [cli, ...process.argv.slice(2)]);
