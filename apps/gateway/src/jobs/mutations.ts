import { cancelJob, deleteJob, rerunJob, submitJob } from '@slipway/core/jobs/jobs';
import { badInput } from '@slipway/specs';
import { builder, doc, required } from '../graphql/builder.ts';
import { deleted, mutation, returning } from '../graphql/define.ts';
import { toRecord, withoutNulls } from '../graphql/inputs.ts';
import { JobType } from '../graphql/refs.ts';
import { EnvVarInput, toEnv } from '../secrets/env.ts';
import { PriorityType } from '../workloads/schema.ts';

const JobInputInput = builder.inputType('JobInputInput', {
  description: 'Files to give a job.',
  fields: (t) => ({
    name: t.string(required('The job finds it at `$SLIPWAY_INPUTS/<name>`.')),
    uri: t.string(required('A URI, such as `files:///<path>` or `datasets:/<name>/<version>`.')),
  }),
});

mutation('submitJob', {
  description: "Puts a job in its group's line. Work that could never fit the quota is refused.",
  access: 'user',
  input: (t) => ({
    project: t.string(required("The project's name.")),
    name: t.string(doc("A label; the script's name unless given.")),
    run: t.string(doc('A line for /bin/sh. Give this or `command`.')),
    command: t.stringList(doc('Arguments to run without a shell.')),
    sourceTreeId: t.id(doc('The files of its working folder, from `createTree`.')),
    sourceUri: t.string(doc('Or a URI for them, such as `files:///code`.')),
    image: t.string(doc('`python` unless given.')),
    instanceType: t.string(doc('`small` unless given.')),
    env: t.field({ type: [EnvVarInput], ...doc('Its environment variables.') }),
    inputs: t.field({ type: [JobInputInput], ...doc('Files to stage for it.') }),
    volumes: t.stringList(doc("The volumes to attach; all of the group's unless given.")),
    priority: t.field({ type: PriorityType, ...doc('NORMAL unless given.') }),
    timeout: t.string(doc("Such as `90s` or `2h`; the group's default unless given, and `0` for no limit.")),
    retries: t.int(doc('How often to try again after a failure of its own; 0 unless given.')),
  }),
  resolve({ project, run, command, sourceTreeId, sourceUri, env, inputs, ...rest }, context) {
    if (run != null && command != null) throw badInput('command', 'give either run or command, not both.');
    const spec = withoutNulls({
      ...rest,
      run: run ?? command,
      env: toEnv(env),
      inputs: toRecord('inputs', inputs, ({ name, uri }) => [name, uri]),
    });
    return context.change((change) => submitJob(change, project, spec, { sourceTreeId, sourceUri }));
  },
  payload: returning('job', JobType, 'The new job.'),
});

mutation('cancelJob', {
  description: 'Ends a job and everything it started, and keeps its outputs. A job that has ended stays as it is.',
  access: 'user',
  input: (t) => ({ id: t.id(required("The job's id.")) }),
  resolve: ({ id }, context) => context.change((change) => cancelJob(change, id)),
  payload: returning('job', JobType, 'The job, which may still be STOPPING.'),
});

mutation('rerunJob', {
  description: 'Submits a job again, with the very bytes it had as source and inputs.',
  access: 'user',
  input: (t) => ({ id: t.id(required('The job to repeat.')) }),
  resolve: ({ id }, context) => context.change((change) => rerunJob(change, id)),
  payload: returning('job', JobType, 'The new job.'),
});

mutation('deleteJob', {
  description: 'Deletes a job that has ended and made no model version, with its log and outputs.',
  access: 'user',
  input: (t) => ({ id: t.id(required("The job's id.")) }),
  resolve: ({ id }, context) => context.change((change) => deleteJob(change, id)).then(() => id),
  payload: deleted('id'),
});
