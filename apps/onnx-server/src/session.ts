import { messageOf } from '@slipway/specs/errors';
import type { InferenceSession } from 'onnxruntime-node';
import type { Config, Device } from './config.ts';

/** A file of onnxruntime's own source, a line and a C++ signature. */
const SOURCE_LOCATION = /\S+\.(?:cc|cpp|h):\d+ .*?\)(?: const)?(?: \[with [^\]]*\])? /g;

export type SessionOptions = Pick<Config, 'threads' | 'device' | 'allowCpuFallback'>;

/** What onnxruntime said, without the parts that only its authors can use. */
export function causeOf(error: unknown): string {
  return messageOf(error).replace(SOURCE_LOCATION, '').trim();
}

async function createSession(file: string, device: Device, threads: number): Promise<InferenceSession> {
  // The library reports usage to its vendor unless this is set when it loads, hence the late import.
  process.env.ORT_DISABLE_TELEMETRY = '1';
  const runtime = await import('onnxruntime-node');
  return runtime.InferenceSession.create(file, {
    // One alone: given a list, the library would drop what does not load and say nothing.
    executionProviders: [device],
    intraOpNumThreads: threads,
    // Fatal only. Errors also arrive as exceptions, without colour codes.
    logSeverityLevel: 4,
    // Threads that spin while idle would take the cores of other replicas.
    extra: { session: { intra_op: { allow_spinning: '0' } } },
  });
}

/** Opens a model on the device that was asked for, or on the CPU where that is allowed instead. */
export async function openSession(
  file: string,
  { threads, device, allowCpuFallback }: SessionOptions,
): Promise<{ session: InferenceSession; device: Device }> {
  try {
    return { session: await createSession(file, device, threads), device };
  } catch (error) {
    if (device === 'cpu') throw error;
    // If this fails too, the model is at fault and CUDA is not.
    const session = await createSession(file, 'cpu', threads);
    const cause = causeOf(error).replace(/\s+/g, ' ');
    if (!allowCpuFallback) {
      throw new Error(
        `CUDA cannot be used: ${cause}\nRepair CUDA, choose an instance type without a GPU, or set allowCpuFallback.`,
      );
    }
    console.log(`CUDA cannot be used, so the model runs on the CPU, as the deployment allows: ${cause}`);
    return { session, device: 'cpu' };
  }
}
