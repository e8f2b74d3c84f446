import { flag, unless } from '../../lib/shell.ts';

/** What the forms of jobs and deployments have in common about the queue and volumes. */
export type QueueDraft = {
  priority: 'LOW' | 'NORMAL' | 'HIGH';
  /** Undefined leaves it to the default. */
  volumes?: string[] | undefined;
};

export function toQueueSpec({ priority, volumes }: QueueDraft): object {
  return { priority: unless('NORMAL', priority)?.toLowerCase(), volumes };
}

export function toQueueFlags({ priority, volumes }: QueueDraft, before: QueueDraft = { priority: 'NORMAL' }): string[] {
  const named = volumes?.length ? volumes.flatMap((name) => flag('volume', name)) : ['--no-volumes'];
  const isSame = !volumes || volumes.join() === before.volumes?.join();
  return [...flag('priority', unless(before.priority, priority)?.toLowerCase()), ...(isSame ? [] : named)];
}
