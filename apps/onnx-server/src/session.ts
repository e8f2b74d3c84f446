import { messageOf } from '@slipway/specs/errors';
import type { InferenceSession } from 'onnxruntime-node';

/** A file of onnxruntime's own source, a line and a C++ signature. */
const SOURCE_LOCATION = /\S+\.(?:cc|cpp|h):\d+ .*?\)(?: const)?(?: \[with [^\]]*\])? /g;

/** What onnxruntime said, without the parts that only its authors can use. */
export function causeOf(error: unknown): string {
  return messageOf(error).replace(SOURCE_LOCATION, '').trim();
}

/** Loads onnxruntime, and opens a model on the CPU. */
export async function createSession(file: string, threads: number): Promise<InferenceSession> {
  // The library reports usage to its vendor unless this is set when it loads, hence the late import.
  process.env.ORT_DISABLE_TELEMETRY = '1';
  const runtime = await import('onnxruntime-node');
  return runtime.InferenceSession.create(file, {
    executionProviders: ['cpu'],
    intraOpNumThreads: threads,
    // Fatal only. Errors also arrive as exceptions, without colour codes.
    logSeverityLevel: 4,
    // Threads that spin while idle would take the cores of other replicas.
    extra: { session: { intra_op: { allow_spinning: '0' } } },
  });
}
