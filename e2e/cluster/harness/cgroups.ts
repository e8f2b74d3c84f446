/** A cgroup below this process's own in each hierarchy, for the cluster to take as its root. */
import { mkdirSync, readdirSync, readFileSync, rmdirSync } from 'node:fs';
import { join } from 'node:path';
import { until } from '../support/until.ts';

export interface Cgroup {
  /** Where the hierarchy is mounted, and the folder in it. */
  mount: string;
  folder: string;
}

export function makeCgroups(name: string): Cgroup[] {
  const memberships = [...readFileSync('/proc/self/cgroup', 'utf8').matchAll(/^\d+:([^:]*):(.*)$/gm)];
  const mounts = [
    ...readFileSync('/proc/self/mounts', 'utf8').matchAll(/^\S+ (\/sys\/fs\/cgroup\S*) (cgroup2?) (\S+)/gm),
  ];
  return mounts.map(([, mount, type, options]) => {
    const [, , own] = memberships.find(([, controllers]) =>
      type === 'cgroup2' ? controllers === '' : options.split(',').includes(controllers.split(',')[0]),
    );
    // Version 2 gives no controllers to the children of a cgroup that holds processes, so there it goes at the top.
    const parent = mount === '/sys/fs/cgroup' ? mount : join(mount, own);
    const folder = join(parent, name);
    mkdirSync(folder);
    return { mount, folder };
  });
}

function removeTree(folder: string): void {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    if (entry.isDirectory()) removeTree(join(folder, entry.name));
  }
  rmdirSync(folder);
}

export async function removeCgroups(cgroups: Cgroup[]): Promise<void> {
  // The kernel may still be taking the last processes out.
  for (const { folder } of cgroups) await until(`the removal of ${folder}`, () => removeTree(folder) ?? true);
}
