/** States that a test cluster is slow or unable to reach. The others are tested on one. */
import { expect, test } from 'vitest';
import { pauseBefore } from './api.ts';
import { explainUnschedulable } from './obstacles.ts';
import { podStatus, replicasOf } from './status.ts';

const minutesAgo = (minutes: number) => new Date(Date.now() - minutes * 60_000).toISOString();
const podWith = (status: object, metadata = {}) => ({
  metadata: { name: 'pod', ...metadata },
  spec: { containers: [{ name: 'main', ports: [{ containerPort: 8080 }], resources: { limits: { memory: '2Gi' } } }] },
  status,
});
const main = (state: object) => ({ containerStatuses: [{ name: 'main', image: 'team/train:1', state }] });
const backingOff = main({ waiting: { reason: 'ImagePullBackOff', message: 'not found' } });

test.each([
  [
    'its own disk limit',
    {
      phase: 'Failed',
      reason: 'Evicted',
      message: 'Pod ephemeral local storage usage exceeds the total limit of containers 1Gi. ',
    },
    'OUT_OF_DISK',
    /more disk.*1Gi/,
  ],
  [
    'a node short of disk',
    { phase: 'Failed', reason: 'Evicted', message: 'The node was low on ephemeral-storage.' },
    'INTERRUPTED',
    /evicted it.*ephemeral/,
  ],
  [
    'a kubelet that turns it away',
    { phase: 'Failed', reason: 'UnexpectedAdmissionError', message: 'no healthy devices' },
    'INTERRUPTED',
    /no healthy devices/,
  ],
  [
    'preemption',
    {
      conditions: [{ type: 'DisruptionTarget', status: 'True', reason: 'PreemptionByScheduler' }],
      ...main({ terminated: { exitCode: 137 } }),
    },
    'INTERRUPTED',
    /higher priority/,
  ],
  [
    'a kernel that kills the runner too',
    main({ terminated: { exitCode: 137, reason: 'OOMKilled' } }),
    'OUT_OF_MEMORY',
    /2Gi/,
  ],
  [
    'an image for another processor',
    main({ terminated: { exitCode: 128, reason: 'StartError', message: 'exec format error' } }),
    'STAGING_FAILED',
    /exec format/,
  ],
  [
    'a full disk at the start',
    { initContainerStatuses: [{ name: 'install-runner', state: { terminated: { exitCode: 2, message: 'ENOSPC' } } }] },
    'INTERRUPTED',
    /ENOSPC/,
  ],
  [
    'an image that never came',
    { startTime: minutesAgo(11), ...backingOff },
    'IMAGE_PULL',
    /team\/train:1 cannot be pulled.*not found/,
  ],
])('%s ends a task in plain words', (_, status, reason, message) => {
  expect(podStatus(podWith(status))).toMatchObject({
    phase: 'exited',
    exit: { reason, message: expect.stringMatching(message) },
  });
});

test('an image is waited for at first', () => {
  expect(podStatus(podWith({ startTime: minutesAgo(9), ...backingOff }))).toMatchObject({
    phase: 'pending',
    obstacle: { reason: 'IMAGE_PULL' },
  });
});

test('a deleted pod runs until its kubelet is overdue', () => {
  const deleted = (minutes: number) =>
    podStatus(podWith({ phase: 'Running' }, { deletionTimestamp: minutesAgo(minutes) })).phase;
  expect([deleted(-5), deleted(0.5), deleted(2)]).toEqual(['running', 'running', 'exited']);
});

test('an IPv6 replica gets a valid origin', () => {
  const pod = podWith({ podIP: 'fd00::7', conditions: [{ type: 'Ready', status: 'True' }], ...main({ running: {} }) });
  expect(replicasOf('svc-1', 1, [pod], null)[0].origin).toBe('http://[fd00::7]:8080');
});

test("the scheduler's verdict is reworded, and what is new to Slipway is passed on", () => {
  const verdict =
    '0/6 nodes are available: 1 node(s) had untolerated taint {node-role.kubernetes.io/control-plane: }, ' +
    '3 Insufficient nvidia.com/gpu, 2 node(s) had volume node affinity conflict. preemption: 0/6 nodes are available: 6 No victims.';
  expect(explainUnschedulable(verdict)).toBe(
    'No node can take it now: 1 node has a taint (node-role.kubernetes.io/control-plane) that the instance type does not tolerate; ' +
      '3 nodes have too few free GPUs (nvidia.com/gpu); 2 node(s) had volume node affinity conflict. It starts as soon as one can.',
  );
  expect(explainUnschedulable('no nodes available to schedule pods')).toContain('no nodes available');
});

test('pauses after a 429 grow, stay bounded, and are never shorter than the server asks', () => {
  expect(pauseBefore(3)).toBeGreaterThan(pauseBefore(2));
  expect(pauseBefore(50)).toBeLessThanOrEqual(12_500);
  expect(pauseBefore(1, '7')).toBeGreaterThanOrEqual(7000);
});
