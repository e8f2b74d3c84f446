/** Brings remote files into the storage, each of them once. */
import { formatBytes, quote, type StagedFile, type StoredBlob } from '@slipway/specs';
import pMap from 'p-map';
import type { Bytes } from '../artifacts/content.ts';
import type { Intake } from './intake.ts';
import { recallBlobs, rememberBlob } from './remembered.ts';
import type { RemoteFile } from './remote/files.ts';
import { Hiccup, persistently, type Web } from './remote/web.ts';

const PARALLEL_DOWNLOADS = 4;

interface Transfer {
  file: RemoteFile;
  received: number;
  /** Of the answer that the first byte came in. */
  etag?: string | undefined;
}

/** A connection that breaks is taken up where it broke, for as long as each one brings more of the same bytes. */
async function* bytesOf(transfer: Transfer, signal: AbortSignal): Bytes {
  const { file } = transfer;
  let answer = await file.open(0);
  transfer.etag = answer.headers.etag;
  for (;;) {
    const before = transfer.received;
    try {
      for await (const chunk of answer as AsyncIterable<Buffer>) {
        transfer.received += chunk.length;
        if (transfer.received > (file.size ?? Infinity)) break;
        yield chunk;
      }
      break;
    } catch {
      signal.throwIfAborted();
    }
    const broken = new Hiccup(`The connection broke during ${quote(file.path)}.`);
    if (transfer.received === before || !transfer.etag?.startsWith('"')) throw broken;
    if (transfer.received === file.size) break;
    answer = await persistently(() => file.open(transfer.received), signal);
    const { etag, 'content-range': range } = answer.headers;
    if (etag === transfer.etag && range?.startsWith(`bytes ${transfer.received}-`)) continue;
    answer.destroy();
    throw broken;
  }
  if (transfer.received !== (file.size ?? transfer.received))
    throw new Hiccup(`${quote(file.path)} did not have the ${file.size} bytes that were announced for it.`);
}

async function download(intake: Intake, transfer: Transfer, signal: AbortSignal): Promise<StoredBlob> {
  const { file } = transfer;
  transfer.received = 0;
  const blob = await intake.store(bytesOf(transfer, signal));
  if (file.digest && file.digest !== blob.digest)
    throw new Hiccup(`${quote(file.path)} arrived with another SHA-256 than was announced for it.`);
  // What came is not the version that was listed, and must not be remembered as that.
  if (file.etag && file.etag !== transfer.etag) file.version = undefined;
  if (file.version) {
    await rememberBlob(intake.core.db, intake.project.id, file.version, blob.digest);
    intake.hasAdvanced = true;
  }
  return blob;
}

/** Those of `files` whose bytes the project has already. A digest that it has not stored itself gives it nothing. */
async function findKnown(intake: Intake, files: RemoteFile[]): Promise<Map<RemoteFile, StoredBlob>> {
  const versions = files.flatMap(({ version }) => version ?? []);
  const remembered = await recallBlobs(intake.core.db, intake.project.id, versions);
  const digestOf = ({ digest, version = '' }: RemoteFile): string => digest ?? remembered.get(version) ?? '';
  const sizes = await intake.hold(files.map(digestOf).filter(Boolean));
  const known = new Map<RemoteFile, StoredBlob>();
  for (const file of files) {
    const size = sizes.get(digestOf(file));
    if (size !== undefined) known.set(file, { digest: digestOf(file), size });
  }
  return known;
}

const sum = (numbers: number[]): number => numbers.reduce((total, each) => total + each, 0);

export async function downloadAll(intake: Intake, web: Web, files: RemoteFile[]): Promise<StagedFile[]> {
  const blobs = await findKnown(intake, files);
  const transfers = files.filter((file) => !blobs.has(file)).map((file): Transfer => ({ file, received: 0 }));
  const total = sum(transfers.map(({ file }) => file.size ?? 0));
  await intake.refuseIfNoRoom(total);
  intake.progress = () => {
    const bytes = formatBytes(sum(transfers.map(({ received }) => received)));
    return `Downloading the model: ${bytes}${total > 0 ? ` of ${formatBytes(total)}` : ''}, ${blobs.size} of ${files.length} files.`;
  };
  // The first failure ends the others, and all have ended before this does.
  const fetchOne = async (transfer: Transfer): Promise<void> => {
    try {
      blobs.set(transfer.file, await persistently(() => download(intake, transfer, web.signal), web.signal));
    } catch (error) {
      web.close(error);
    }
  };
  await pMap(transfers, fetchOne, { concurrency: PARALLEL_DOWNLOADS });
  web.signal.throwIfAborted();
  return [...blobs].map(([{ path }, blob]) => ({ path, executable: false, ...blob }));
}
