import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { normalName } from './requirement.ts';

const LIST = `
import os, sys
print("%d.%d.%d" % sys.version_info[:3])
for folder in filter(os.path.isdir, sys.path):
    print(*(name for name in os.listdir(folder) if name.endswith(".dist-info")), sep="\\n")`;

export interface Installed {
  python: string;
  /** By the package's name. */
  versions: Map<string, string>;
}

/** Null if there is no such program. */
export async function inspectPython(program: string): Promise<Installed | null> {
  const answer = await promisify(execFile)(program, ['-I', '-c', LIST]).catch(() => null);
  if (!answer) return null;
  const [python = '', ...folders] = answer.stdout.split('\n');
  const found = folders.flatMap((folder) => {
    const [, name, version] = /^(.+?)-([^-]+)\.dist-info$/.exec(folder) ?? [];
    return name && version ? [[normalName(name), version] as const] : [];
  });
  // The first on Python's path is the one that is imported.
  return { python, versions: new Map(found.reverse()) };
}
