/** A step that runs a command, as a workload like any job. */
import type { Queries, Tree, Workload } from '@slipway/db';
import {
  DEFAULT_INSTANCE_TYPE,
  type Env,
  envSchema,
  formatSeconds,
  SlipwayError,
  toSeconds,
  validate,
} from '@slipway/specs';
import { fillTexts, type StepSpec, stepDefaults } from '@slipway/specs/pipelines';
import type { ProjectWithGroup } from '../../access/open.ts';
import { filesOfTree, internTree } from '../../artifacts/trees.ts';
import { specFor } from '../../catalog/entries.ts';
import { argvOf, timeoutOf } from '../../jobs/command.ts';
import { appendNote } from '../../logs/append.ts';
import { chooseSource } from '../../pipelines/step-source.ts';
import { findSecretUses } from '../../secrets/env.ts';
import { attachVolumes } from '../../volumes/attach.ts';
import { createWorkload, type NewMount } from '../../workloads/create.ts';
import { requestStop, requeue } from '../../workloads/lifecycle.ts';
import { isLive } from '../../workloads/workload.ts';
import { isGivenTime, writeCache } from '../cache.ts';
import { CODE, digestOf, inputParts, storedFingerprint } from '../fingerprint.ts';
import type { Ending } from '../finish.ts';
import { resolveInputs } from '../inputs.ts';
import type { RunPass, Turn } from '../pass.ts';
import { envOf, labelOf } from '../run.ts';
import { identifyImage, withInstalled } from './image.ts';
import type { StepDriver, Waiting } from './kind.ts';

const LONGEST_BACKOFF_SECONDS = 3600;

async function sourceOf({ db, run }: RunPass, { source: patterns }: StepSpec): Promise<Tree | null> {
  if (!run.sourceTreeId || patterns?.length === 0) return null;
  if (!patterns) return db.tree.findUniqueOrThrow({ where: { id: run.sourceTreeId } });
  return internTree(db, run.projectId, chooseSource(await filesOfTree(db, run.sourceTreeId), patterns));
}

async function envParts(db: Queries, project: ProjectWithGroup, env: Env): Promise<Record<string, unknown>> {
  const secrets = await findSecretUses(db, project, env);
  return Object.fromEntries([
    ...Object.entries(env).map(([name, value]) => [`env ${name}`, value]),
    ...secrets.map(({ variable, secret }) => [`secret ${variable}`, [secret.id, secret.version]]),
  ]);
}

/** Slipway knows what is in a git or an env volume, and of the others only where they are. */
async function volumeParts(
  db: Queries,
  { group }: ProjectWithGroup,
  names: StepSpec['volumes'],
): Promise<Record<string, unknown>> {
  const parts: Record<string, unknown> = {};
  for (const { id, name, spec } of await attachVolumes(db, group, names ?? 'all')) {
    if (spec.type === 'git')
      parts[`volume ${name}`] = (await db.gitSync.findUnique({ where: { volumeId: id } }))?.commit;
    else if (spec.type === 'env') parts[`volume ${name}`] = spec.env;
    else if (names) parts[`volume ${name}`] = 'path' in spec ? spec.path : id;
  }
  return parts;
}

async function backOff({ db, change }: RunPass, { step, plan }: Turn, { id, message }: Workload): Promise<Waiting> {
  const first = toSeconds(plan.spec.retryDelay ?? stepDefaults.retryDelay);
  const seconds = Math.min(first * 2 ** step.failures, Math.max(first, LONGEST_BACKOFF_SECONDS));
  const attempt = await db.attempt.findFirstOrThrow({ where: { workloadId: id }, orderBy: { number: 'desc' } });
  const next = `Retry ${step.failures + 1} of ${plan.spec.retries} follows after ${formatSeconds(seconds)}.`;
  await appendNote(change, attempt, next);
  return {
    reason: 'RETRY',
    message: `${message} ${next}`,
    failures: step.failures + 1,
    dueAt: new Date(Date.now() + seconds * 1000),
  };
}

/** Secrets and git volumes are read when the command starts, which may be long after its key was made. */
async function isKeyStillTrue(pass: RunPass, { step, plan: { spec } }: Turn): Promise<boolean> {
  const keyed = Object.entries(storedFingerprint(step)).filter(([part]) => /^(secret|volume) /.test(part));
  if (keyed.length === 0) return true;
  try {
    const { project } = await pass.owner();
    const now = {
      ...(await envParts(pass.db, project, { ...spec.env, ...envOf(pass.run) })),
      ...(await volumeParts(pass.db, project, spec.volumes)),
    };
    return keyed.every(([part, digest]) => digestOf(now[part]) === digest);
  } catch (error) {
    if (error instanceof SlipwayError) return false;
    throw error;
  }
}

async function collect(pass: RunPass, turn: Turn, workload: Workload): Promise<Ending> {
  const { id, state, reason, message } = workload;
  const written = await pass.db.$queryRaw<{ name: string }[]>`
    INSERT INTO "StepOutput" ("stepId", name, "treeId", "isFolder", json, "madeById")
    SELECT "workloadId", name, "treeId", "isFolder", json, "workloadId" FROM "Output" WHERE "workloadId" = ${id} RETURNING name`;
  if (state !== 'SUCCEEDED') return { state: state === 'FAILED' ? state : 'CANCELLED', reason, message };
  const missing = turn.plan.spec.outputs?.find((name) => !written.some((output) => output.name === name));
  if (missing)
    return {
      state: 'FAILED',
      reason: 'MISSING_OUTPUT',
      message: `The command succeeded, but wrote no file to $SLIPWAY_OUTPUTS/${missing}.`,
    };
  if (await isKeyStillTrue(pass, turn)) await writeCache(pass, await withInstalled(pass, turn, workload));
  return { state };
}

export const command: StepDriver = {
  async prepare(pass, turn, scope) {
    const { db, run } = pass;
    const {
      step,
      plan: { spec },
    } = turn;
    const { user, project } = await pass.owner();
    const { image: imageName = stepDefaults.image, instanceType = DEFAULT_INSTANCE_TYPE } = spec;
    const env = validate(envSchema, { ...fillTexts(spec.env ?? {}, scope, 'env'), ...envOf(run) }, 'env');
    const inputs = await resolveInputs(pass, turn, scope);
    const source = await pass.once(['source', spec.source], () => sourceOf(pass, spec));
    const image = await pass.once(['image', imageName], async () =>
      identifyImage(pass, await specFor(db, 'Image', imageName, project.group.name)),
    );
    const argv = argvOf(spec.run ?? []);
    const time = run.logicalTime.toISOString();
    const mounts: NewMount[] = [...inputs].map(([path, { treeId, isFolder, originId }]) => ({
      role: 'INPUT',
      path,
      treeId,
      isFolder,
      originId,
    }));
    if (source) mounts.push({ role: 'SOURCE', path: '', treeId: source.id, isFolder: true });
    return {
      uncacheable: image.uncacheable,
      parts: {
        command: argv,
        [CODE]: spec.codeDigest ?? source?.digest,
        ...image.parts,
        outputs: spec.outputs,
        cacheVersion: spec.cacheVersion,
        time: spec.usesTime ? time : undefined,
        ...inputParts(inputs),
        ...(await envParts(db, project, env)),
        ...(await pass.once(['volumes', spec.volumes], () => volumeParts(db, project, spec.volumes))),
      },
      async start() {
        await createWorkload(user, project, {
          id: step.id,
          kind: 'STEP',
          type: 'TASK',
          ownerId: run.id,
          name: `${run.name}/${labelOf(step)}`,
          replicas: 1,
          mounts,
          image: imageName,
          priority: spec.priority,
          volumes: spec.volumes ?? 'all',
          spec: {
            command: argv,
            env,
            serverEnv: { SLIPWAY_RUN: run.id, SLIPWAY_STEP: step.name },
            time: isGivenTime(spec) ? time : null,
            instanceType,
            timeoutSeconds: timeoutOf(spec.timeout, project.group),
            retries: 0,
            readiness: null,
          },
        });
        return {};
      },
    };
  },

  async follow(pass, turn, stop) {
    const { step, plan } = turn;
    let workload = await pass.db.workload.findUniqueOrThrow({ where: { id: step.id } });
    if (stop) workload = await requestStop(pass.change, workload, stop.message ?? '');
    if (isLive(workload)) return {};
    if (step.reason === 'RETRY')
      return stop ?? requeue(pass.change, workload).then(() => ({ reason: null, message: null }));
    const isRetried = !stop && workload.state === 'FAILED' && step.failures < (plan.spec.retries ?? 0);
    return isRetried ? backOff(pass, turn, workload) : collect(pass, turn, workload);
  },
};
