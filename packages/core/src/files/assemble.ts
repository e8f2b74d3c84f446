/** Joins an upload's parts into one blob. That can outlast any request, so clients ask until it is done. */
import { setTimeout as delay } from 'node:timers/promises';
import { Prisma, type Upload, type UploadPart } from '@slipway/db';
import { badInput, type ErrorCode, SlipwayError, type StoredBlob } from '@slipway/specs';
import type { Caller } from '../access/actor.ts';
import { openProject } from '../access/open.ts';
import { findLostBlobs, missingBlobs, recordBlob, releaseHolds } from '../artifacts/blobs.ts';
import { collectAmong } from '../artifacts/collect.ts';
import { type Bytes, writing } from '../artifacts/content.ts';
import { transact } from '../change.ts';
import type { Core } from '../core.ts';
import { expiryFromNow, findUpload, missingPartsOf, noUpload, type UploadKey } from './uploads.ts';

const LEASE_MS = 30_000;
const PATIENCE_MS = 15_000;
const LOOK_MS = 250;
/** Holds the whole until a client has heard that it is there. */
const ASSEMBLER = 'assembler';

const lease = () => ({ assemblingUntil: new Date(Date.now() + LEASE_MS), expiresAt: expiryFromNow() });

async function join(
  core: Core,
  { id, projectId, digest }: Upload,
  parts: UploadPart[],
  stop: AbortSignal,
): Promise<void> {
  async function* bytes(): Bytes {
    for (const part of parts) {
      stop.throwIfAborted();
      yield* await core.blobs.read(part.digest);
    }
  }
  async function verify(whole: StoredBlob): Promise<void> {
    if (whole.digest === digest) return;
    await core.db.uploadPart.deleteMany({ where: { uploadId: id } });
    throw badInput('digest', 'is not that of the bytes that arrived. Did the file change meanwhile? Upload it again.');
  }
  await writing(core, async (write) => {
    const whole = await write(bytes(), verify);
    await transact(core, async ({ db, announce }) => {
      await recordBlob(db, projectId, whole, ASSEMBLER);
      // Its room in the quota becomes the blob's. One that was cancelled meanwhile has none.
      if ((await db.upload.deleteMany({ where: { id } })).count === 0) throw noUpload(digest);
      announce({ kind: 'FILE', projectId, id: null });
    });
  });
}

/** Never rejects: what went wrong is left for whichever gateway the client asks next. */
async function assemble(core: Core, upload: Upload, parts: UploadPart[], stop: AbortSignal): Promise<void> {
  const warn = (err: unknown): void => core.log.warn({ err, upload: upload.id }, 'could not finish an upload');
  const update = (data: Prisma.UploadUpdateManyMutationInput): Promise<unknown> =>
    core.db.upload.updateMany({ where: { id: upload.id }, data }).catch(warn);
  const renewal = setInterval(() => update(lease()), LEASE_MS / 3).unref();
  try {
    await join(core, upload, parts, stop).finally(() => clearInterval(renewal));
    await collectAmong(core, [...new Set(parts.map(({ digest }) => digest))], stop);
  } catch (error) {
    if (!(error instanceof SlipwayError || stop.aborted)) warn(error);
    const { code, message } =
      error instanceof SlipwayError
        ? error
        : new SlipwayError('UNAVAILABLE', 'The parts could not be joined. Try again.');
    await update({ assemblingUntil: null, problem: { code, message } });
  }
}

/** True once the project has the bytes, which are then held for the caller. False means: ask again. */
export async function finishUpload(core: Core, caller: Caller, key: UploadKey, stop: AbortSignal): Promise<boolean> {
  const { db } = core;
  const { digest } = key;
  const { id: projectId } = await openProject(caller, key.project, 'write');
  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline && !stop.aborted; ) {
    const upload = await findUpload(db, projectId, digest);
    const isKnown = (await missingBlobs(db, projectId, [digest], caller.actor.id)).length === 0;
    if (isKnown && (await findLostBlobs(core, [digest])).length === 0) {
      await releaseHolds(db, projectId, [digest], ASSEMBLER);
      // The same bytes may have come in another way.
      if (upload) await db.upload.deleteMany({ where: { id: upload.id } });
      return true;
    }
    if (!upload) throw noUpload(digest);
    const { id, problem } = upload;
    if (problem) {
      const { code, message } = problem as { code: ErrorCode; message: string };
      if (code === 'UNAVAILABLE') await db.upload.updateMany({ where: { id }, data: { problem: Prisma.DbNull } });
      else await db.upload.deleteMany({ where: { id } });
      throw new SlipwayError(code, message);
    }
    const parts = await db.uploadPart.findMany({ where: { uploadId: id }, orderBy: { number: 'asc' } });
    const isIdle = { OR: [{ assemblingUntil: null }, { assemblingUntil: { lt: new Date() } }] };
    const [missing] = missingPartsOf(upload, parts);
    if (missing !== undefined && !upload.assemblingUntil)
      throw new SlipwayError('CONFLICT', `The upload lacks part ${missing}. Send its missing parts first.`);
    const { count } = await db.upload.updateMany({ where: { id, ...isIdle }, data: lease() });
    await (count === 0
      ? delay(LOOK_MS)
      : Promise.race([assemble(core, upload, parts, stop), delay(PATIENCE_MS, undefined, { ref: false })]));
  }
  return false;
}
