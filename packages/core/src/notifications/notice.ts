import type { NotificationEvent, SecretRef } from '@slipway/specs';

/** What happened. All of it but `chain` goes to a webhook as it is, so fields may be added and never changed. */
export interface Notice {
  event: NotificationEvent | 'notification.test';
  project: string;
  /** Of the job, trigger or deployment. A run has its pipeline's. */
  name: string;
  /** Null for a run or a job that was never made. */
  id: string | null;
  reason?: string | null;
  message?: string | null;
  revision?: number | null;
  trigger?: string | undefined;
  logicalTime?: string | undefined;
  parameterSet?: string | undefined;
  chain?: string[];
}

export type Destination =
  | { channel: 'EMAIL'; address: string }
  | ({ channel: 'SLACK' } & SecretRef)
  | ({ channel: 'WEBHOOK'; url: string } & SecretRef);

export interface DeliveryAttempt {
  at: string;
  isDelivered: boolean;
  /** What the other side said, or why it was not reached. */
  answer: string;
}
