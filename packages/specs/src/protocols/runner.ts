/**
 * What a runner and the gateway say to each other. Every call carries the attempt's token as `Authorization: Bearer`
 * and may be repeated safely. A 401 means that the attempt is over.
 *
 *   GET  /api/runner/plan                  -> RunnerPlan
 *   GET  /api/runner/blobs/<digest>        -> the bytes of a file that the plan names
 *   POST /api/runner/started               -> 204, just before the command starts
 *   PUT  /api/runner/environment  EnvironmentReport -> 204 (model servers only)
 *   POST /api/runner/logs     LogBatch     -> 204
 *   POST /api/runner/samples  SampleBatch  -> 204
 *   POST /api/runner/blobs    bytes        -> StoredBlob (tasks only)
 *   PUT  /api/runner/outputs  OutputReport -> 204 (tasks only)
 */
import { z } from 'zod';
import { digestSchema } from '../names.ts';
import type { FollowedRequirements } from './environment.ts';
import type { AgentPlan } from './hosting.ts';

export interface StoredBlob {
  digest: string;
  size: number;
}

export const MAX_TREE_FILES = 100_000;

export const fileRefSchema = z.object({
  path: z.string(),
  digest: digestSchema,
  executable: z.boolean().default(false),
});
export type FileRef = z.infer<typeof fileRefSchema>;

export type StagedFile = FileRef & StoredBlob;

export interface PythonEnvironment {
  /** A version or range for uv, such as `>=3.10,<3.13`. Null lets uv choose. */
  python: string | null;
  requirements: string[];
  /** Set for a model server, whose `requirements` are its runtime's lock and give way to the model's own. */
  follows?: FollowedRequirements | undefined;
}

/** Where a volume's files are. A persistent one is known by an id that no later volume of its name will have. */
export type VolumeSource =
  | { type: 'persistent'; id: string }
  | { type: 'nfs'; server: string; path: string }
  | { type: 'hostPath'; path: string }
  | { type: 'git'; files: StagedFile[] };

export interface PlannedVolume {
  name: string;
  source: VolumeSource;
  /** False for one that the workload did not ask for by name: if that cannot be had, it runs without. */
  required: boolean;
}

export interface RunnerPlan {
  type: 'task' | 'service';
  /**
   * Run without a shell. A first argument of `slipway:<name>` stands for one of Slipway's own programs: on a host
   * `<name>.js`, which lies beside the runner, and in a container the image's `slipway-<name>`.
   */
  command: string[];
  /** The user's variables, secrets included. Passed on as they are. */
  env: Record<string, string>;
  /**
   * A runtime's variables. In their values `{port}` is the port to listen on, `{host}` the address, `{model}` the model's
   * folder, `{adapters}` that of Slipway's Python adapters, and `{{` a brace. Where they include SLIPWAY_RUNTIME, the
   * command is a runtime's and is filled in the same way.
   */
  serverEnv: Record<string, string>;
  /** Where on the gateway a task's MLflow client logs. */
  trackingPath?: string | undefined;
  /** Texts to replace by `***` in the log. */
  masked: string[];
  /** Built once per distinct value and put first on PATH. Null when the command needs none. */
  environment: PythonEnvironment | null;
  /** Paths are relative to the working folder. */
  source: StagedFile[];
  /** Paths are relative to `$SLIPWAY_INPUTS`. */
  inputs: StagedFile[];
  /** Paths are relative to the model's folder. */
  model: StagedFile[];
  /** The environments that earlier pods of a model server have built, by architecture and Python. */
  environmentArchives?: StagedFile[];
  /** The bytes of some small ones of all those, in base64 by digest, which saves a call for each. */
  contents?: Record<string, string>;
  /** Each goes to `$SLIPWAY_VOLUMES/<name>`. */
  volumes: PlannedVolume[];
  /** The id of the group's persistent folder, which goes to `$SLIPWAY_SHARED`. */
  sharedVolume: string | null;
  /** Lines for the start of the log. */
  notes: string[];
  /** How many GPUs were reserved for it. */
  gpus: number;
  /** Counted from the start of the command. Tasks only; null means no limit. */
  timeoutSeconds: number | null;
  /** Services only: ready while GET `path` answers 200. Not ready `timeoutSeconds` after the command started is a failure. */
  readiness: { path: string; timeoutSeconds: number } | null;
  /** Shared servers only. */
  agent?: AgentPlan | undefined;
}

export const logStreams = ['STDOUT', 'STDERR', 'SYSTEM'] as const;
export const MAX_LOG_LINE_LENGTH = 16_384;
export const MAX_LOG_BATCH_LINES = 2000;
export const MAX_LOG_BATCH_BYTES = 4 * 1024 * 1024;

/** The name of the replica, for services. */
const replicaSchema = z
  .string()
  .regex(/^[\w.-]{1,253}$/)
  .nullable();

export const logBatchSchema = z.object({
  /** Unique to one runner process. With `sequence` it makes a repeated batch recognisable. */
  writer: z.string().regex(/^[\w-]{1,64}$/),
  sequence: z.int32().min(0),
  replica: replicaSchema,
  lines: z
    .array(
      z.object({
        time: z.number().min(0).max(8e15),
        stream: z.enum(logStreams),
        text: z.string().max(MAX_LOG_LINE_LENGTH),
      }),
    )
    .min(1)
    .max(MAX_LOG_BATCH_LINES),
});
export type LogBatch = z.infer<typeof logBatchSchema>;

export const MAX_BATCH_SAMPLES = 200;

const measureSchema = z.number().min(0).max(1e15);

const sampleSchema = z.object({
  time: z.number().min(0).max(8e12),
  /** Cores in use, on average since the sample before. */
  cpu: measureSchema,
  memory: measureSchema,
  /** Devices' worth of work: two GPUs at 50% make 1. */
  gpu: measureSchema.optional(),
  gpuMemory: measureSchema.optional(),
  gpuMemoryTotal: measureSchema.optional(),
});
export type Sample = z.infer<typeof sampleSchema>;

export const sampleBatchSchema = z.object({
  replica: replicaSchema,
  samples: z.array(sampleSchema).max(MAX_BATCH_SAMPLES),
});
export type SampleBatch = z.infer<typeof sampleBatchSchema>;

/** Everything under `$SLIPWAY_OUTPUTS`. The first part of each path names the output. */
export const outputReportSchema = z.object({ files: z.array(fileRefSchema).max(MAX_TREE_FILES) });
export type OutputReport = z.infer<typeof outputReportSchema>;

export const exitReasons = [
  'COMPLETED',
  /** The command ended by itself with a code other than 0 or on a signal, or a service ended at all. */
  'EXIT_CODE',
  'COMMAND_NOT_FOUND',
  'TIMEOUT',
  'OUT_OF_MEMORY',
  'OUT_OF_DISK',
  'ENVIRONMENT_BUILD',
  'IMAGE_PULL',
  'STAGING_FAILED',
  'OUTPUTS_FAILED',
  'READY_TIMEOUT',
  /** The runner was told to stop, or vanished. Not the user's fault, so a task is tried again unless it was cancelled. */
  'INTERRUPTED',
] as const;
export type ExitReason = (typeof exitReasons)[number];

/** How a runner ended. It hands this to the compute, so that it is known even if the gateway is away. At most 4 KiB as JSON. */
export const exitReportSchema = z.object({
  reason: z.enum(exitReasons),
  exitCode: z.int32().nullable(),
  /** A sentence for the user. For a failed build or a server that would not start, it ends with that program's own error. */
  message: z.string(),
  finishedAt: z.iso.datetime(),
});
export type ExitReport = z.infer<typeof exitReportSchema>;
