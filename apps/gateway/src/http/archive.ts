import { addAbortSignal, type Readable } from 'node:stream';
import type { ArchivedFile } from '@slipway/core/files/files';
import type { BlobStore } from '@slipway/storage';
import type { FastifyReply } from 'fastify';
import { ZipFile } from 'yazl';
import { asAttachment, signalOf } from './transfer.ts';

/**
 * Streams `files` as a ZIP file that unpacks to the folder `name`. Nothing is compressed: weights and Parquet would not
 * shrink, and this way its length is known beforehand, so a download that breaks off cannot pass for a whole one.
 */
export function sendArchive(reply: FastifyReply, blobs: BlobStore, name: string, files: ArchivedFile[]): FastifyReply {
  asAttachment(reply, `${name}.zip`).type('application/zip');
  if (reply.request.method === 'HEAD') return reply.send();

  const zip = new ZipFile();
  const output = zip.outputStream as Readable;
  const signal = signalOf(reply);
  const fail = (error: Error): void => void output.destroy(error);
  zip.on('error', fail);
  // "c:" would be a drive on Windows.
  const root = name.replaceAll(':', '_');
  for (const { path, digest, size, executable, updatedAt } of files) {
    const options = { size, compress: false, mtime: updatedAt, mode: executable ? 0o100755 : 0o100644 };
    zip.addReadStreamLazy(`${root}/${path}`, options, (give) => {
      blobs.read(digest).then((bytes) => give(null, addAbortSignal(signal, bytes.on('error', fail))), fail);
    });
  }
  // Otherwise yazl counts on a ZIP64 ending from about 900 files on, and then writes the short one.
  zip.end({ forceZip64Format: true, comment: '' }, (length?: number) => reply.header('content-length', length));
  return reply.send(output);
}
