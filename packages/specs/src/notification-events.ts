/** Apart from the schemas, so that a page can offer them without loading zod. */
export const notificationEvents = [
  'job.succeeded',
  'job.failed',
  'job.killed',
  'job.skipped',
  'run.succeeded',
  'run.failed',
  'run.killed',
  'run.skipped',
  'trigger.succeeded',
  'trigger.failed',
  'trigger.killed',
  'trigger.invalid',
  'pipeline.ready',
  'pipeline.error',
  'deployment.ready',
  'deployment.failed',
  'deployment.rolledback',
] as const;

export type NotificationEvent = (typeof notificationEvents)[number];
