import { type FSWatcher, statSync, watch } from 'node:fs';
import { connect, type Socket } from 'node:net';
import { DRAFT_SUFFIX } from '../state-files.ts';
import { attemptFolder, attemptNames, currentRuns, TASK_SLOT } from './attempts.ts';
import { nextRun } from './restarts.ts';

/** For the moments when a runner has no lifeline: just after its start and just before its end. */
const RECHECK_MS = 25;
/** For a machine that has run out of file watches. */
const FALLBACK_MS = 1000;

function watchFolder(folder: string, onChange: () => void): () => void {
  let watcher: FSWatcher | undefined;
  let timer: NodeJS.Timeout | undefined;
  const poll = (): void => {
    timer ??= setInterval(onChange, FALLBACK_MS);
  };
  try {
    watcher = watch(folder, (_, name) => name?.endsWith(DRAFT_SUFFIX) || onChange()).on('error', poll);
  } catch {
    poll();
  }
  return () => {
    watcher?.close();
    clearInterval(timer);
  };
}

interface Look {
  phase: string;
  due: number | null;
  isTask?: boolean;
}

/** Follows one attempt: its files, the lifelines of its runners, and the times at which a restart or a kill is due. */
class AttemptWatch {
  readonly #folder: string;
  readonly #graceMs: number;
  readonly #announce: () => void;
  readonly #unwatch: () => void;
  readonly #lifelines = new Map<number, Socket>();
  #reviews = Promise.resolve();
  #timer: NodeJS.Timeout | undefined;
  #queued = false;
  #filesChanged = false;
  #closed = false;
  #seen = '';

  constructor(folder: string, graceMs: number, announce: () => void) {
    this.#folder = folder;
    this.#graceMs = graceMs;
    this.#announce = announce;
    this.#unwatch = watchFolder(folder, () => this.refresh());
  }

  refresh(): void {
    this.#filesChanged = true;
    this.#queueReview();
  }

  close(): Promise<void> {
    this.#closed = true;
    this.#unwatch();
    clearTimeout(this.#timer);
    for (const socket of this.#lifelines.values()) socket.destroy();
    return this.#reviews;
  }

  #queueReview(): void {
    if (this.#queued || this.#closed) return;
    this.#queued = true;
    this.#reviews = this.#reviews.then(() => this.#review());
  }

  async #review(): Promise<void> {
    await new Promise(setImmediate);
    const filesChanged = this.#filesChanged;
    this.#queued = false;
    this.#filesChanged = false;
    // The caller's own look at the attempt meets the same error, and can report it.
    const looks = await this.#lookAtAll().catch((): Look[] => [{ phase: 'unreadable', due: Date.now() + FALLBACK_MS }]);
    if (this.#closed) return;

    clearTimeout(this.#timer);
    const due = Math.min(...looks.map((look) => look.due ?? Number.POSITIVE_INFINITY));
    if (Number.isFinite(due)) this.#timer = setTimeout(() => this.#queueReview(), Math.max(due - Date.now(), 1));
    const before = this.#seen;
    this.#seen = looks.map(({ phase }) => phase).join();
    // All that a task's files tell is in its phase, and whoever starts it knows that it is pending.
    const isService = looks.some((look) => !look.isTask);
    const hasMoved = this.#seen !== before && (isService || this.#seen !== 'pending');
    if ((filesChanged && isService) || hasMoved) this.#announce();
  }

  async #lookAtAll(): Promise<Look[]> {
    return Promise.all(
      currentRuns(this.#folder).map(async (run) => {
        const exit = await run.settle(this.#graceMs);
        const isTask = run.slot === TASK_SLOT;
        if (!exit) {
          const status = run.status();
          const due = this.#hold(status?.lifeline) ? run.forceAt(this.#graceMs) : Date.now() + RECHECK_MS;
          return { phase: status?.command ? 'running' : 'pending', due, isTask };
        }
        const restartAt = isTask ? 0 : nextRun(run, exit).at;
        return restartAt > Date.now() ? { phase: 'waiting', due: restartAt } : { phase: 'ended', due: null, isTask };
      }),
    );
  }

  /** The kernel closes the connection when the runner ends, however it ends and whoever started it. */
  #hold(port: number | undefined): boolean {
    if (!port || this.#closed) return false;
    if (this.#lifelines.has(port)) return true;
    let connected = false;
    const socket = connect(port, '127.0.0.1', () => {
      connected = true;
    });
    this.#lifelines.set(port, socket);
    socket.resume().on('error', () => {});
    socket.on('close', () => {
      const lookAgain = (): void => {
        this.#lifelines.delete(port);
        this.#queueReview();
      };
      setTimeout(lookAgain, connected ? 0 : RECHECK_MS).unref();
    });
    return true;
  }
}

/** Names every attempt under `root` now, and again whenever it needs a look. Returns the function that ends this. */
export function watchAttempts(root: string, graceMs: number, onChange: (attempt: string) => void): () => Promise<void> {
  const watches = new Map<string, AttemptWatch>();
  const follow = (name: string): void => {
    const attempt = new AttemptWatch(attemptFolder(root, name), graceMs, () => onChange(name));
    watches.set(name, attempt);
    attempt.refresh();
  };
  const identities = new Map<string, string>();
  const scan = (): void => {
    const found = new Map(attemptNames(root).map((name) => [name, identityOf(attemptFolder(root, name))]));
    for (const [name, attempt] of watches) {
      if (found.get(name) === identities.get(name)) continue;
      void attempt.close();
      watches.delete(name);
      identities.delete(name);
      onChange(name);
    }
    for (const [name, identity] of found) {
      if (watches.has(name)) continue;
      identities.set(name, identity);
      follow(name);
    }
  };
  const unwatch = watchFolder(root, scan);
  scan();
  for (const name of watches.keys()) onChange(name);
  return async () => {
    unwatch();
    await Promise.all([...watches.values()].map((attempt) => attempt.close()));
  };
}

/** A folder that was removed and made again under its name needs a new watch. */
function identityOf(folder: string): string {
  const stats = statSync(folder, { throwIfNoEntry: false });
  return `${stats?.ino}/${stats?.birthtimeMs}`;
}
