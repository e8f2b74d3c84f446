import { can } from '@slipway/core/access/policy';
import { argvOf, commandLineOf } from '@slipway/core/jobs/command';
import { type JobRecord, jobManifest, jobSpecOf, listJobs, openJob } from '@slipway/core/jobs/queries';
import { canBeStopped, isLive, specOf } from '@slipway/core/workloads/workload';
import type { Output } from '@slipway/db';
import { FileKind, fileKindOf } from '../files/schema.ts';
import { builder, doc, nullable, required } from '../graphql/builder.ts';
import { connectionOf, listArgs } from '../graphql/connection.ts';
import { implement, valueType } from '../graphql/define.ts';
import { openTo, toReadersOf } from '../graphql/guard.ts';
import { live } from '../graphql/live.ts';
import { JobType, ModelVersionType, ProjectType, TreeType, UserRefType, WorkloadType } from '../graphql/refs.ts';
import { EnvVarType, listEnv } from '../secrets/env.ts';
import { MESSAGE, queueFields, REASON, WorkloadStateType } from '../workloads/schema.ts';

const OutputType = valueType<Output>('Output', 'A file or folder that a job wrote to `$SLIPWAY_OUTPUTS`.', (t) => ({
  name: t.exposeString('name', doc('Its name in that folder.')),
  uri: t.string({ ...doc('For use as an input or a model.'), resolve: (row) => `jobs:/${row.workloadId}/${row.name}` }),
  type: t.field({ type: FileKind, ...doc('File or folder.'), resolve: fileKindOf }),
  tree: t.field({ type: TreeType, ...doc('Its files.'), resolve: ({ treeId }, _, { load }) => load.tree(treeId) }),
}));

const JobInput = valueType<{ name: string; uri: string }>('JobInput', 'Files that a job was given.', (t) => ({
  name: t.exposeString('name', doc('The job finds it at `$SLIPWAY_INPUTS/<name>`.')),
  uri: t.exposeString('uri', doc('As given. It was resolved when the job was submitted.')),
}));

implement(
  JobType,
  'A command that runs to its end.',
  toReadersOf((job) => job),
  (t) => ({
    id: t.exposeID('id', doc('Unique on the platform.')),
    name: t.exposeString('name', doc('A label; several jobs may share it.')),
    project: t.field({
      type: ProjectType,
      description: 'Where it belongs.',
      resolve: ({ projectId }, _, { load }) => load.project(projectId),
    }),
    state: t.expose('state', { type: WorkloadStateType, ...doc('Where it is in its life.') }),
    reason: t.exposeString('reason', nullable(REASON)),
    message: t.exposeString('message', nullable(MESSAGE)),
    ...queueFields<JobRecord>()(t),
    exitCode: t.exposeInt('exitCode', nullable("The command's exit code.")),
    command: t.stringList({ ...doc('The arguments that are run.'), resolve: (job) => argvOf(jobSpecOf(job).run) }),
    commandLine: t.string({ ...doc('As one would type it.'), resolve: (job) => commandLineOf(jobSpecOf(job).run) }),
    image: t.string({ ...doc('The name of its image.'), resolve: (job) => jobSpecOf(job).image }),
    instanceType: t.string({ ...doc('The name of its instance type.'), resolve: (job) => jobSpecOf(job).instanceType }),
    env: t.field({ type: [EnvVarType], ...doc('By name.'), resolve: (job) => listEnv(jobSpecOf(job).env) }),
    inputs: t.field({
      type: [JobInput],
      description: 'What it was given besides its source.',
      resolve: (job) => Object.entries(jobSpecOf(job).inputs).map(([name, uri]) => ({ name, uri })),
    }),
    timeoutSeconds: t.int({ ...nullable('Null is no limit.'), resolve: (job) => specOf(job).timeoutSeconds }),
    retries: t.int({
      ...doc('How often it is tried again after a failure of its own.'),
      resolve: (job) => specOf(job).retries,
    }),
    source: t.field({
      type: TreeType,
      ...nullable('What its working folder starts with.'),
      async resolve({ id }, _, { load }) {
        const source = (await load.mounts(id)).find(({ role }) => role === 'SOURCE');
        return source && load.tree(source.treeId);
      },
    }),
    outputs: t.field({
      type: [OutputType],
      description: 'Kept when it ends, whether it succeeded or not.',
      resolve: ({ id }, _, { load }) => load.outputs(id),
    }),
    modelVersions: t.field({
      type: [ModelVersionType],
      description: 'Those registered from its outputs.',
      resolve: ({ id }, _, { load }) => load.versionsMadeBy(id),
    }),
    rerunOf: t.field({
      type: JobType,
      ...nullable('The job it repeats.'),
      resolve: ({ job: { rerunOfId } }, _, { load }) => (rerunOfId ? load.job(rerunOfId) : null),
    }),
    workload: t.field({ type: WorkloadType, ...doc('Its log, attempts and resources.'), resolve: (job) => job }),
    createdBy: t.field({
      type: UserRefType,
      description: 'Who submitted it.',
      resolve: ({ createdById }, _, { load }) => load.user(createdById),
    }),
    logicalTime: t.field({
      type: 'DateTime',
      ...doc('Its `SLIPWAY_TIME`: its slot, or else when it was submitted.'),
      resolve: (job) => new Date(specOf(job).time ?? job.createdAt),
    }),
    createdAt: t.expose('createdAt', { type: 'DateTime', ...doc('When it was submitted.') }),
    admittedAt: t.expose('admittedAt', { type: 'DateTime', ...nullable('When it stopped waiting.') }),
    startedAt: t.expose('startedAt', { type: 'DateTime', ...nullable('When its command started.') }),
    finishedAt: t.expose('finishedAt', { type: 'DateTime', ...nullable('When it ended.') }),
    canCancel: t.boolean({
      description: 'Whether the caller can cancel it now.',
      resolve: (job, _, { actor }) => canBeStopped(job) && can(actor, 'write', job),
    }),
    manifest: t.field({
      type: 'JSON',
      description: 'The manifest that would submit it.',
      resolve: async (job, _, { load }) => jobManifest(job, (await load.project(job.projectId)).name),
    }),
  }),
);

export const JobConnection = connectionOf(JobType);

builder.objectField(ProjectType, 'jobs', (t) =>
  t.field({
    type: JobConnection,
    description: 'Its jobs.',
    args: {
      ...listArgs(t.arg),
      states: t.arg({ type: [WorkloadStateType], ...doc('Only those in one of these states.') }),
      createdBy: t.arg.string(doc('Only those submitted by this username.')),
      trigger: t.arg.string(doc('Only those submitted by the trigger with this name.')),
    },
    resolve: (project, args, context) => listJobs(context, project, args),
  }),
);

builder.queryField('job', (t) =>
  t.field({
    ...openTo('user'),
    type: JobType,
    description: 'One job.',
    args: { id: t.arg.id(required('Its id.')) },
    resolve: (_, { id }, context) => openJob(context, id, 'read'),
  }),
);

builder.subscriptionField('job', (t) =>
  t.field({
    ...openTo('user'),
    type: JobType,
    description: 'A job at once, then on each change. It ends when the job has.',
    args: { id: t.arg.id(required('Its id.')) },
    subscribe(_, { id }, context) {
      const open = (): Promise<JobRecord> => openJob(context, id, 'read');
      return live(context, {
        open,
        wanted: (event) => event.kind === 'JOB' && event.id === id,
        async *send(): AsyncGenerator<JobRecord, boolean> {
          const job = await open();
          yield job;
          return !isLive(job);
        },
      });
    },
    resolve: (job) => job,
  }),
);
