import { buffer } from 'node:stream/consumers';
import type { DeploymentRevision } from '@slipway/db';
import { decodeText, SlipwayError } from '@slipway/specs';
import type { Core } from '../core.ts';

const EXAMPLE_FILE = 'example-request.json';
const MAX_EXAMPLE_BYTES = 1024 * 1024;

/** The request that a model ships as its example, if it has a readable one. */
export async function shippedExample({ db, blobs }: Core, { treeId }: DeploymentRevision): Promise<string | null> {
  const file = treeId && (await db.treeFile.findUnique({ where: { treeId_path: { treeId, path: EXAMPLE_FILE } } }));
  if (!file || file.size > MAX_EXAMPLE_BYTES) return null;
  try {
    return decodeText(await buffer(await blobs.read(file.digest)), EXAMPLE_FILE);
  } catch (error) {
    if (error instanceof SlipwayError) return null;
    throw error;
  }
}
