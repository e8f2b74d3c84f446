import type { InferenceSession, TensorConstructor } from 'onnxruntime-node';

export interface Session {
  session: InferenceSession;
  Tensor: TensorConstructor;
}

/** Loads onnxruntime, and opens a model on the CPU. */
export async function createSession(file: string, threads: number): Promise<Session> {
  // The library reports usage to its vendor unless this is set when it loads, hence the late import.
  process.env.ORT_DISABLE_TELEMETRY = '1';
  const runtime = await import('onnxruntime-node');
  const session = await runtime.InferenceSession.create(file, {
    executionProviders: ['cpu'],
    intraOpNumThreads: threads,
    // Fatal only. Errors also arrive as exceptions, without colour codes and source locations.
    logSeverityLevel: 4,
    // Threads that spin while idle would take the cores of other replicas.
    extra: { session: { intra_op: { allow_spinning: '0' } } },
  });
  return { session, Tensor: runtime.Tensor };
}
