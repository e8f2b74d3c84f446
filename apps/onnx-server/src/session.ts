import { messageOf } from '@slipway/specs/errors';
import type { InferenceSession } from 'onnxruntime-node';
import type { Config, Device } from './config.ts';

/** A file of onnxruntime's own source, a line and a C++ signature. */
const SOURCE_LOCATION = /\S+\.(?:cc|cpp|h):\d+ .*?\)(?: const)?(?: \[with [^\]]*\])? /g;

export interface SessionOptions extends Pick<Config, 'threads' | 'device' | 'allowCpuFallback'> {
  /** Which of the visible GPUs. */
  gpu?: number | undefined;
  /** Gives back a call's memory when the call ends, where many models share a budget. */
  frugal?: boolean;
}

/** What onnxruntime said, without the parts that only its authors can use. */
export function causeOf(error: unknown): string {
  const cause = messageOf(error).replace(SOURCE_LOCATION, '').trim();
  if (!/^Unsupported data type: \d+$/.test(cause)) return cause;
  return 'An input or output is BF16, FP8 or complex, which this server cannot pass. Cast it to FP32 inside the model.';
}

async function createSession(
  file: string | Uint8Array,
  { device, gpu = 0, threads, frugal }: SessionOptions,
): Promise<InferenceSession> {
  // The library reports usage to its vendor unless this is set when it loads, hence the late import.
  process.env.ORT_DISABLE_TELEMETRY = '1';
  const runtime = await import('onnxruntime-node');
  return runtime.InferenceSession.create(file as string, {
    // One alone: given a list, the library would drop what does not load and say nothing.
    executionProviders: [device === 'cuda' ? { name: device, deviceId: gpu } : device],
    enableCpuMemArena: !frugal,
    intraOpNumThreads: threads,
    // Fatal only. Errors also arrive as exceptions, without colour codes.
    logSeverityLevel: 4,
    // Threads that spin while idle would take the cores of other replicas.
    extra: { session: { intra_op: { allow_spinning: '0' } } },
  });
}

/** Opens a model on the device that was asked for, or on the CPU where that is allowed instead. */
export async function openSession(
  file: string | Uint8Array,
  options: SessionOptions,
): Promise<{ session: InferenceSession; device: Device }> {
  const { device, allowCpuFallback } = options;
  try {
    return { session: await createSession(file, options), device };
  } catch (error) {
    if (device === 'cpu') throw error;
    // If this fails too, the model is at fault and CUDA is not.
    const session = await createSession(file, { ...options, device: 'cpu' });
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
