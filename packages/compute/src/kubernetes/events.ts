/** Some obstacles show in no object's status, only in its events. */
import type { CoreV1Event, V1Job, V1Pod } from '@kubernetes/client-node';
import type { Obstacle } from '../compute.ts';
import type { Api } from './api.ts';
import { refusal } from './obstacles.ts';

/** A pod often meets a warning on its way up, such as for a Secret that comes a moment after it. */
const USUAL_START_MS = 10_000;
const STUCK = ['FailedCreatePodSandBox', 'FailedMount', 'FailedAttachVolume', 'NetworkNotReady'];

async function latestWarning(
  api: Api,
  { metadata }: V1Job | V1Pod,
  reasons: string[],
): Promise<CoreV1Event | undefined> {
  const { items } = await api.list(
    'Event',
    '',
    metadata?.namespace,
    `involvedObject.uid=${metadata?.uid},type=Warning`,
  );
  return items.findLast(({ reason = '' }) => reasons.includes(reason));
}

export async function whyNoPod(api: Api, job: V1Job): Promise<Obstacle | null> {
  const { message } = (await latestWarning(api, job, ['FailedCreate'])) ?? {};
  return message ? refusal(message) : null;
}

/** For a pod that has a node and no sandbox: its runtime class is missing there, say, or the network has no address. */
export async function whyNoSandbox(api: Api, pod: V1Pod): Promise<Obstacle | null> {
  const waiting = pod.status?.conditions?.find(
    ({ type, status }) => type === 'PodReadyToStartContainers' && status === 'False',
  );
  if (!waiting || pod.status?.phase !== 'Pending') return null;
  if (Date.now() - new Date(waiting.lastTransitionTime ?? 0).getTime() < USUAL_START_MS) return null;
  const { reason, message } = (await latestWarning(api, pod, STUCK)) ?? {};
  if (!message) return null;
  return reason === 'FailedMount' || reason === 'FailedAttachVolume'
    ? { reason: 'VOLUME', message: `A volume cannot be mounted: ${message}` }
    : { reason: 'CONTAINER', message: `Its container cannot start: ${message}` };
}
