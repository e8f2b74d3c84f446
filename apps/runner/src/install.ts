import { constants, cpSync } from 'node:fs';

/** Copies the runner, its Node and their libraries to a pod's volume. The runner's image has no shell to do that. */
export function install(target: string): void {
  cpSync(import.meta.dirname, target, { recursive: true, mode: constants.COPYFILE_FICLONE });
}
