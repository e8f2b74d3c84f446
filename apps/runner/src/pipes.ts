import { spawnSync } from 'node:child_process';
import { closeSync, constants, openSync, rmSync } from 'node:fs';
import { Socket } from 'node:net';
import { join } from 'node:path';

export interface Pipe {
  reader: Socket;
  /** For the child. Close it here once the child has it, or the reader never sees the end. */
  writer: number;
}

function openPipe(path: string): Pipe {
  const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  const writer = openSync(path, constants.O_WRONLY);
  rmSync(path);
  return { reader: new Socket({ fd, readable: true, writable: false }), writer };
}

/**
 * Real pipes for a command's output and errors. Node's own are sockets, which Linux will not open again, so
 * `echo > /dev/stderr` would fail. Null where Node's will do, or where there is no `mkfifo` to make better ones.
 */
export function makePipes(folder: string): [Pipe, Pipe] | null {
  if (process.platform !== 'linux') return null;
  const [out, err] = [join(folder, 'stdout.pipe'), join(folder, 'stderr.pipe')];
  return spawnSync('mkfifo', [out, err]).status === 0 ? [openPipe(out), openPipe(err)] : null;
}

export function closeWriters(pipes: Pipe[] | null): void {
  for (const { writer } of pipes ?? []) closeSync(writer);
}
