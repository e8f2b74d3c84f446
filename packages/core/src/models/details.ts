/** What a version's files say of it. Steps register in the worker, which cannot read them, so they are read when asked for. */
import { buffer } from 'node:stream/consumers';
import type { Queries, TreeFile } from '@slipway/db';
import { type ModelFacts, readMlModel, readRequirements } from '@slipway/specs/model-files';
import type { Core } from '../core.ts';

const MAX_BYTES = 1024 * 1024;
const MOST_REMEMBERED_BYTES = 16 * MAX_BYTES;
/** What an entry counts as at least. */
const ENTRY_BYTES = 1024;

const readers: Record<string, (bytes: Uint8Array) => ModelFacts> = {
  MLmodel: readMlModel,
  'requirements.txt': readRequirements,
};

/** By path and digest. What a digest names never changes, so an entry is only ever dropped for room. */
const remembered = new Map<string, ModelFacts>();
let rememberedBytes = 0;

export function findDescribingFiles(db: Queries, treeId: { in: string[] }): Promise<TreeFile[]> {
  return db.treeFile.findMany({ where: { treeId, path: { in: Object.keys(readers) } }, orderBy: { path: 'asc' } });
}

async function factsIn({ blobs, log }: Core, { path, digest, size }: TreeFile): Promise<ModelFacts> {
  if (size > MAX_BYTES) return { problem: `${path}: it is larger than 1 MiB.` };
  const key = `${path} ${digest}`;
  const known = remembered.get(key);
  if (known) return known;
  let bytes: Buffer;
  try {
    bytes = await buffer(await blobs.read(digest));
  } catch (err) {
    log.warn({ err, digest }, "could not read a model's file");
    return { problem: `${path}: the storage did not give it just now.` };
  }
  const facts = readers[path]?.(bytes) ?? {};
  if (rememberedBytes > MOST_REMEMBERED_BYTES) {
    remembered.clear();
    rememberedBytes = 0;
  }
  remembered.set(key, facts);
  rememberedBytes += Math.max(bytes.length, ENTRY_BYTES);
  return facts;
}

export type ModelDetails = Omit<ModelFacts, 'problem'> & { problems: string[] };

/** Never rejects for a file's sake: one that is broken or lost is told of in `problems`. */
export async function readDetails(core: Core, files: TreeFile[]): Promise<ModelDetails> {
  const all = await Promise.all(files.map((file) => factsIn(core, file)));
  return Object.assign({ problems: all.flatMap(({ problem }) => problem ?? []) }, ...all);
}
