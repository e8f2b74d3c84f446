/** The command of a task that brings a model in from a volume. It copies nothing: outputs are read through links. */
import { accessSync, constants, mkdirSync, readdirSync, realpathSync, statSync, symlinkSync } from 'node:fs';
import { basename, dirname, join, relative, sep } from 'node:path';
import { hasCode } from '@slipway/compute/state-files';
import { quote } from '@slipway/specs/errors';
import { MAX_TREE_FILES } from './protocol-limits.ts';

/** What file systems, filers and Git keep in a folder for themselves. */
const HOUSEKEEPING = ['lost+found', '.snapshot', '.zfs', '.git'];

/** Makes the file or the folder at `path` the one output, a folder. Links are followed within the volume only. */
export function offerFromVolume(volume: string, path: string, env = process.env): void {
  const root = realpathSync(join(env.SLIPWAY_VOLUMES ?? '', volume));
  const output = join(env.SLIPWAY_OUTPUTS ?? '', 'model');
  const describe = (within: string): string => `${quote(within || '/')} in the volume "${volume}"`;
  let [seen, offered] = [0, 0];

  function follow(within: string): string {
    try {
      const real = realpathSync(join(root, within));
      if (relative(root, real).split(sep)[0] === '..')
        throw new Error(`${describe(within)} is a link that leads out of the volume. Put the file itself there.`);
      accessSync(real, constants.R_OK);
      return real;
    } catch (error) {
      if (hasCode(error, 'ENOENT', 'ENOTDIR', 'ELOOP'))
        throw new Error(`There is no file or folder ${describe(within)}.`);
      if (!hasCode(error, 'EACCES')) throw error;
      throw new Error(`${describe(within)} cannot be read by user ${process.getuid?.()}. Change its permissions.`);
    }
  }

  function visit(within: string, ancestors: string[]): void {
    if (++seen > 2 * MAX_TREE_FILES) throw new Error(`${describe(path)} holds too many files. Name a smaller folder.`);
    const real = follow(within);
    const stats = statSync(real);
    if (stats.isFile()) {
      const link = join(output, within === path ? basename(path) : relative(`/${path}`, `/${within}`));
      mkdirSync(dirname(link), { recursive: true });
      symlinkSync(real, link);
      offered++;
    } else if (stats.isDirectory() && !ancestors.includes(real)) {
      for (const name of readdirSync(real))
        if (!HOUSEKEEPING.includes(name)) visit(join(within, name), [...ancestors, real]);
    }
  }

  visit(path, []);
  if (offered === 0) throw new Error(`${describe(path)} holds no files.`);
}
