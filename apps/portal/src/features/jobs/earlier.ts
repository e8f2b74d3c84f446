import { graphql, type ResultOf } from '@slipway/client/graphql';
import { formatTimeout } from '@/lib/format.ts';
import { toEnvRows } from '../secrets/env.ts';
import type { JobDraft } from './draft.ts';

export const EarlierJob = graphql(`
  query EarlierJob($id: ID!) {
    job(id: $id) {
      name commandLine image instanceType timeoutSeconds retries priority manifest
      source { id } env { name value secret key } inputs { name uri }
    }
  }
`);

/** A form that is filled from a job. */
export function draftOfJob(job: ResultOf<typeof EarlierJob>['job']): JobDraft {
  const { name, image, instanceType } = job;
  return {
    name,
    image,
    instanceType,
    run: job.commandLine,
    from: job.source ? 'same' : 'none',
    sourceUri: '',
    timeout: formatTimeout(job.timeoutSeconds ?? 0),
    retries: job.retries,
    priority: job.priority,
    volumes: (job.manifest as { spec: { volumes?: string[] } }).spec.volumes,
    env: toEnvRows(job.env),
    inputs: job.inputs.map((input) => ({ id: input.name, name: input.name, value: input.uri })),
  };
}
