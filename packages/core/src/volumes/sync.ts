/** Keeps git volumes' files in storage, from where runners fetch them. It runs in the gateway, which alone has the storage. */

import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import type { GitSync } from '@slipway/db';
import { messageOf, normalizeFilePath, type StagedFile, storable, toSeconds, type VolumeOf } from '@slipway/specs';
import { type Write, writing } from '../artifacts/content.ts';
import { transact } from '../change.ts';
import type { Core } from '../core.ts';
import type { EventHub } from '../events/event-hub.ts';
import { revealSecret } from '../secrets/cipher.ts';
import { findLogin } from '../secrets/logins.ts';
import { type Checkout, GIT_TIMEOUT_MS, withCheckout } from './git.ts';

const TICK_MS = 5000;
const RETRY_SECONDS = 60;

async function storeCheckout(
  core: Core,
  { volumeId, source, commit: previous }: GitSync,
  checkout: Checkout,
  write: Write,
): Promise<void> {
  const { folder, commit } = checkout;
  const files: StagedFile[] = [];
  for (const { path, executable } of checkout.files) {
    const blob = await write(createReadStream(join(folder, path)));
    files.push({ path: normalizeFilePath(path), executable, ...blob });
  }
  await transact(core, async ({ db }) => {
    if ((await db.gitSync.updateMany({ where: { volumeId, source }, data: { commit } })).count === 0) return;
    await db.gitFile.deleteMany({ where: { volumeId, commit: { not: previous ?? '' } } });
    await db.gitFile.createMany({ data: files.map((file) => ({ ...file, volumeId, commit })), skipDuplicates: true });
  });
}

async function syncOne(core: Core, sync: GitSync, signal: AbortSignal): Promise<void> {
  const { db, keys } = core;
  const { volumeId, source } = sync;
  const spec = (await db.volume.findUniqueOrThrow({ where: { id: volumeId } })).spec as VolumeOf<'git'>;
  let error: string | null = null;
  try {
    const login = spec.secret ? revealSecret(keys, await findLogin(db, 'git', spec.secret, 'secret')) : null;
    await withCheckout({ ...spec, login }, sync.commit, signal, (checkout) =>
      writing(core, (write) => storeCheckout(core, sync, checkout, write)),
    );
  } catch (cause) {
    error = storable(messageOf(cause).slice(0, 1000));
  }
  const seconds = Math.min(toSeconds(spec.interval), error ? RETRY_SECONDS : Infinity);
  const result = { error, dueAt: new Date(Date.now() + seconds * 1000), ...(!error && { syncedAt: new Date() }) };
  await transact(core, async (change) => {
    // A sync that was asked for meanwhile has moved `dueAt`, and still follows.
    await change.db.gitSync.updateMany({
      where: { volumeId, source, dueAt: sync.dueAt },
      data: signal.aborted ? { dueAt: new Date() } : result,
    });
    change.announce({ kind: 'PLATFORM' });
  });
}

/** Syncs each volume when it is due or asked for, until `signal` aborts. Resolves once none is under way. */
export async function keepVolumesSynced(core: Core, events: EventHub, signal: AbortSignal): Promise<void> {
  const running = new Set<Promise<unknown>>();
  const track = (work: Promise<unknown>): void => {
    const tracked = work.catch((err: unknown) => core.log.warn({ err }, 'could not sync git volumes'));
    running.add(tracked);
    void tracked.then(() => running.delete(tracked));
  };
  const takeDue = async (): Promise<void> => {
    const lease = { dueAt: new Date(Date.now() + 2 * GIT_TIMEOUT_MS) };
    const due = await core.db.gitSync.updateManyAndReturn({ where: { dueAt: { lte: new Date() } }, data: lease });
    for (const sync of due) track(syncOne(core, sync, signal));
  };
  const timer = setInterval(() => track(takeDue()), TICK_MS);
  for await (const _ of events.watch(({ kind }) => kind === 'SYNC', signal)) track(takeDue());
  clearInterval(timer);
  while (running.size > 0) await Promise.all(running);
}
