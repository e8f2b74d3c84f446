import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll } from 'vitest';
import { cliWith, repository } from './cli.ts';
import type { Platform } from './platform.ts';

export const digitsExample = join(repository, 'examples', 'digits');
export const retrainExample = join(repository, 'examples', 'retrain');

const scratch = mkdtempSync(join(tmpdir(), 'slipway-journey-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

/** A new folder with these files, removed after the test file. */
export function folderWith(files: Record<string, string | Uint8Array> = {}): string {
  const folder = mkdtempSync(join(scratch, 'folder-'));
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}

/** Names differ from run to run, so that journeys can share a platform that outlives them. */
export const unique = (name: string): string => `${name}-${crypto.randomUUID().slice(0, 8)}`;

export function manifest(kind: string, name: string, spec: object = {}): string {
  return `---\n${JSON.stringify({ apiVersion: 'slipway/v1', kind, metadata: { name }, spec })}\n`;
}

/** A new group with one project and one ordinary member, and the CLI as that member has it after `slipway login`. */
export async function newTeam(platform: Platform, groupSpec: object = {}) {
  const name = unique('team');
  const password = crypto.randomUUID();
  const input = manifest('Group', name, groupSpec) + manifest('Project', name, { group: name });
  await platform.json(['apply', '-f', '-'], { input });
  await platform.json(['user', 'create', name], { input: password });
  await platform.json(['member', 'add', name, name]);
  const member = cliWith({ SLIPWAY_HOME: folderWith() });
  await member.json(['login', platform.url, '--username', name], { input: `${password}\n` });
  return { name, password, ...member };
}

export type Team = Awaited<ReturnType<typeof newTeam>>;
