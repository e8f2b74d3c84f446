/** Makes a workload's volumes appear. A container has them mounted already; on a host they are linked to. */
import { execFile } from 'node:child_process';
import { mkdir, readdir, rm, stat, symlink } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { promisify } from 'node:util';
import type { RunnerSettings } from '@slipway/compute/runner-settings';
import type { RunnerPlan, VolumeSource } from '@slipway/specs';
import { messageOf, quote } from '@slipway/specs/errors';
import { Failure } from './failure.ts';

export interface VolumeFolders {
  volumes: string;
  shared: string;
}

type Mounted = Exclude<VolumeSource, { type: 'git' }>;

/** Not among the folders that are emptied at the start: in a container, other people's files are mounted here. */
export function volumeFoldersOf({ folder, volumesFolder, sharedFolder }: RunnerSettings): VolumeFolders {
  return { volumes: volumesFolder ?? join(folder, 'volumes'), shared: sharedFolder ?? join(folder, 'shared') };
}

/** Where `mount` says that a share, or one above it, is. Linux writes "... on /mnt type nfs4 (", and macOS "... on /mnt (nfs". */
export function findShare(mounts: string, server: string, path: string): string | undefined {
  for (const [, host, exported = '', point = ''] of mounts.matchAll(
    /^(\S+?):(\/.*?) on (.+?) (?:type nfs4? \(|\(nfs)/gm,
  )) {
    const below = posix.relative(exported, path);
    if (host === server && below.split('/')[0] !== '..') return join(point, below);
  }
  return undefined;
}

async function locate(source: Mounted, store: string): Promise<string> {
  if (source.type === 'persistent') {
    await mkdir(join(store, source.id), { recursive: true });
    return join(store, source.id);
  }
  let folder = source.path;
  if (source.type === 'nfs') {
    const { stdout } = await promisify(execFile)('mount', { env: { PATH: '/bin:/sbin:/usr/bin:/usr/sbin' } });
    const found = findShare(stdout, source.server, source.path);
    if (!found) throw new Error(`${source.server}:${source.path} is not mounted on this machine. Mount it anywhere.`);
    folder = found;
  }
  if (!(await stat(folder).catch(() => null))?.isDirectory())
    throw new Error(`this machine has no folder ${quote(folder)}.`);
  return folder;
}

export async function prepareVolumes(
  plan: RunnerPlan,
  settings: RunnerSettings,
  note: (line: string) => void,
): Promise<void> {
  const folders = volumeFoldersOf(settings);
  const { volumeStore: store } = settings;
  await mkdir(folders.volumes, { recursive: true });
  if (store && plan.sharedVolume)
    await symlink(await locate({ type: 'persistent', id: plan.sharedVolume }, store), folders.shared);
  for (const { name, source, required } of plan.volumes) {
    const place = join(folders.volumes, name);
    if (source.type === 'git') {
      // A restarted container finds the files of its last run.
      await mkdir(place, { recursive: true });
      for (const old of await readdir(place)) await rm(join(place, old), { recursive: true, force: true });
    } else if (store) {
      try {
        await symlink(await locate(source, store), place);
      } catch (error) {
        if (required) throw new Failure('STAGING_FAILED', `The volume "${name}" cannot be had: ${messageOf(error)}`);
        note(`The volume "${name}" is left out: ${messageOf(error)}`);
      }
    }
  }
}
