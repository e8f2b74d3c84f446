import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { RunnerSettings } from '@slipway/compute/runner-settings';

export type Folders = Record<'work' | 'inputs' | 'outputs' | 'model' | 'home' | 'spool', string>;

export function foldersOf({ folder, modelFolder }: RunnerSettings): Folders {
  return {
    work: join(folder, 'work'),
    inputs: join(folder, 'inputs'),
    outputs: join(folder, 'outputs'),
    model: modelFolder ?? join(folder, 'model'),
    home: join(folder, 'home'),
    spool: join(folder, 'spool'),
  };
}

/** A restarted container finds its volumes as it left them, and cannot remove a folder that is a mount. */
export function makeEmpty(folders: Folders): void {
  for (const folder of Object.values(folders)) {
    mkdirSync(folder, { recursive: true });
    for (const name of readdirSync(folder)) rmSync(join(folder, name), { recursive: true, force: true });
  }
}
