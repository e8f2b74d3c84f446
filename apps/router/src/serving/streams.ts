import type { ReplicaReply, ReplicaStream } from './contract.ts';

const MAX_BYTES = 64 * 1024;

/** Reads a stream that turned out to be an error. One that is too long to be a message is left empty. */
export async function collect({ status, headers, chunks }: ReplicaStream): Promise<ReplicaReply> {
  const parts: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > MAX_BYTES) return { status, headers, body: Buffer.alloc(0) };
    parts.push(chunk);
  }
  return { status, headers, body: Buffer.concat(parts) };
}
