/**
 * Resumable uploads. One is known by its project and the digest of the whole, so a client that starts again needs to
 * remember nothing, and its parts are in the blob store, so any gateway can take the next.
 */
import { Prisma, type Project, type Queries, type Upload } from '@slipway/db';
import {
  badInput,
  digestSchema,
  formatBytes,
  normalizeFilePath,
  type SlipwayError,
  type StoredBlob,
  validate,
} from '@slipway/specs';
import { z } from 'zod';
import type { Caller } from '../access/actor.ts';
import { openProject } from '../access/open.ts';
import { missingBlobs } from '../artifacts/blobs.ts';
import { type Bytes, writing } from '../artifacts/content.ts';
import { overStorage, storageQuotaOf, storedNow } from '../artifacts/quota.ts';
import { takeTurn, transact, type UserChange } from '../change.ts';
import type { Core } from '../core.ts';
import { notFound } from '../errors.ts';
import { newId } from '../ids.ts';
import { type ListRequest, type Maybe, matching, type Page, paginateTable } from '../paging.ts';
import { refuseClash } from './files.ts';

const SMALLEST_PART_BYTES = 8 * 2 ** 20;
const MAX_PARTS = 10_000;
const MAX_UPLOAD_BYTES = 4 * 2 ** 40;

export interface UploadKey {
  project: string;
  digest: string;
}

const requestSchema = z.object({ digest: digestSchema, size: z.int().min(0).max(MAX_UPLOAD_BYTES) });

export const expiryFromNow = (): Date => new Date(Date.now() + 86_400_000);

export function missingPartsOf({ size, partSize }: Upload, parts: { number: number }[]): number[] {
  const all = Array.from({ length: Math.max(1, Math.ceil(Number(size) / partSize)) }, (_, index) => index);
  return [...new Set(all).difference(new Set(parts.map(({ number }) => number)))];
}

export function noUpload(digest: string): SlipwayError {
  const fix = 'It was finished or cancelled, or it expired. Start it again.';
  return notFound('upload with the digest', digest, { field: 'digest', fix });
}

export function findUpload(db: Queries, projectId: string, digest: string): Promise<Upload | null> {
  return db.upload.findUnique({ where: { projectId_digest: { projectId, digest } } });
}

/** The upload, new or under way. Null if the project has these bytes already: they are then held for the caller. */
export async function startUpload(
  change: UserChange,
  request: UploadKey & { size: number; path?: Maybe<string> },
  findLost: (digests: string[]) => Promise<string[]> = async () => [],
): Promise<Upload | null> {
  const { db, actor } = change;
  const { id: projectId, group } = await openProject(change, request.project, 'write');
  const { digest, size } = validate(requestSchema, request);
  const path = request.path == null ? null : normalizeFilePath(request.path);
  if (path) await refuseClash(db, projectId, path);
  await takeTurn(db, 'storage', group.id);
  // Before the look for the blob, so that an upload that is finished in between is not started again.
  const earlier = await findUpload(db, projectId, digest);
  const isKnown = (await missingBlobs(db, projectId, [digest], actor.id)).length === 0;
  // After a restore the database may know bytes that are gone, and sending them again must bring them back.
  if (isKnown && (await findLost([digest])).length === 0) return null;

  const expiresAt = expiryFromNow();
  if (earlier && Number(earlier.size) === size)
    return db.upload.update({ where: { id: earlier.id }, data: { expiresAt, problem: Prisma.DbNull } });
  // One of the two sizes is wrong, and that upload could never be finished.
  if (earlier) await db.upload.delete({ where: { id: earlier.id } });
  const stored = await storedNow(db, group, size);
  if (stored + size > (storageQuotaOf(group) ?? Infinity))
    throw overStorage(group, stored, `The file, of ${formatBytes(size)}, was not stored.`);
  change.announce({ kind: 'FILE', projectId, id: null });
  const partSize = Math.max(SMALLEST_PART_BYTES, Math.ceil(size / MAX_PARTS));
  return db.upload.create({ data: { id: newId('upl'), projectId, digest, size, partSize, path, expiresAt } });
}

/** Parts count from 0, and may come in any order, at once, and more than once. */
export async function putPart(
  core: Core,
  caller: Caller,
  key: UploadKey,
  number: number,
  bytes: Bytes,
): Promise<StoredBlob> {
  const project = await openProject(caller, key.project, 'write');
  const upload = await findUpload(core.db, project.id, key.digest);
  if (!upload) throw noUpload(key.digest);
  const numbers = missingPartsOf(upload, []);
  if (!numbers.includes(number)) throw badInput('part', `must be from 0 to ${numbers.length - 1}.`);
  const size = Math.min(upload.partSize, Number(upload.size) - number * upload.partSize);

  async function* exact(): Bytes {
    let seen = 0;
    for await (const chunk of bytes) {
      seen += chunk.length;
      if (seen > size) break;
      yield chunk;
    }
    if (seen !== size)
      throw badInput('part', `${number} must have ${size} bytes, and has ${seen > size ? 'more' : seen}.`);
  }
  return writing(core, async (write) => {
    const blob = await write(exact());
    await transact(core, async ({ db }) => {
      const { count } = await db.upload.updateMany({ where: { id: upload.id }, data: { expiresAt: expiryFromNow() } });
      if (count === 0) throw noUpload(key.digest);
      const part = { uploadId: upload.id, number };
      await db.uploadPart.upsert({ where: { uploadId_number: part }, create: { ...part, ...blob }, update: blob });
    });
    return blob;
  });
}

export async function cancelUpload(change: UserChange, { project, digest }: UploadKey): Promise<void> {
  const { id: projectId } = await openProject(change, project, 'write');
  const upload = await findUpload(change.db, projectId, digest);
  if (!upload) throw noUpload(digest);
  await change.db.upload.delete({ where: { id: upload.id } });
  const before = { digest, size: Number(upload.size) };
  await change.audit({ action: 'cancel', kind: 'Upload', name: upload.path ?? digest, project, before });
  change.announce({ kind: 'FILE', projectId, id: null });
}

export async function forgetAbandonedUploads(db: Queries): Promise<void> {
  await db.upload.deleteMany({ where: { expiresAt: { lt: new Date() } } });
}

export function listUploads({ db }: Caller, project: Project, request: ListRequest): Promise<Page<Upload>> {
  return paginateTable(request, db.upload, { projectId: project.id, ...matching(request.search, 'path') }, [
    ['createdAt', 'desc'],
    ['id', 'desc'],
  ]);
}
