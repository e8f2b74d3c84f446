import { spawnSync } from 'node:child_process';
import { closeSync, constants, openSync, rmSync } from 'node:fs';
import { Socket } from 'node:net';
import { join } from 'node:path';

/** Linux's flag for a handle that names a file and is neither its reader nor its writer. */
const O_PATH = 0o10000000;

export interface Pipe {
  reader: Socket;
  /** For the child. Close it here once the child has it, or the reader never sees the end. */
  writer: number;
}

/** Handles of pipes that nothing writes to any more. They save the next command a run of `mkfifo`. */
const spare: number[] = [];

function openPipe(handle: number): Pipe {
  const path = `/proc/self/fd/${handle}`;
  const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  const writer = openSync(path, constants.O_WRONLY);
  const reader = new Socket({ fd, readable: true, writable: false });
  reader.on('close', () => (reader.readableEnded ? spare.push(handle) : closeSync(handle)));
  return { reader, writer };
}

/**
 * Real pipes for a command's output and errors. Node's own are sockets, which Linux will not open again, so
 * `echo > /dev/stderr` would fail. Null where Node's will do, or where there is no `mkfifo` to make better ones.
 */
export function makePipes(folder: string): Pipe[] | null {
  if (process.platform !== 'linux') return null;
  if (spare.length < 2) {
    const paths = [join(folder, 'stdout.pipe'), join(folder, 'stderr.pipe')];
    if (spawnSync('mkfifo', paths).status !== 0) return null;
    for (const path of paths) {
      spare.push(openSync(path, O_PATH));
      rmSync(path);
    }
  }
  return spare.splice(0, 2).map(openPipe);
}

export function closeWriters(pipes: Pipe[] | null): void {
  for (const { writer } of pipes ?? []) closeSync(writer);
}
