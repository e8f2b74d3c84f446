/** The pod of a task or a replica: the user's image, with the runner copied in and put in charge. */
import { hash } from 'node:crypto';
import type {
  V1Container,
  V1EnvVar,
  V1PodSpec,
  V1ResourceRequirements,
  V1Volume,
  V1VolumeMount,
} from '@kubernetes/client-node';
import { DEFAULT_USER, ownImage } from '@slipway/specs/images';
import type { Launch } from '../compute.ts';
import { toRunnerVariables, variableOf } from '../runner-settings.ts';
import { addressOf, type Installation } from './installation.ts';
import { claimNameOf } from './volumes.ts';

export const MAIN_CONTAINER = 'main';
/** Keys of the attempt's Secret. */
export const SECRET_KEYS = { token: 'token', pythonIndex: 'python-index', privateCa: 'ca.crt' } as const;

/** The runner's image has linked its Node against the libraries in this very folder. */
const RUNNER_FOLDER = '/slipway/runner';
const RUN_FOLDER = '/slipway/run';
const MODEL_FOLDER = '/mnt/models';
const CA_FOLDER = '/slipway/ca';
const VOLUMES_FOLDER = '/datasets';

const sharedFolderOf = ({ group }: Launch): string => `/project/${group}`;

/** An image of its own has the packages already, unless it says otherwise. */
export const installsPackages = ({ image }: Launch): boolean => !image || image.installs === true;

/**
 * Differs from service to service. A router whose table is stale may call an address that has since gone to another
 * group's pod, and must find nothing listening there.
 */
export function portOf(attempt: string): number {
  return 20_000 + (hash('sha256', attempt, 'buffer').readUInt32BE() % 10_000);
}

function resourcesFor({ resources, placement }: Launch): V1ResourceRequirements {
  const { millicores, memoryBytes } = { ...resources, ...placement.requests };
  const disk = placement.diskBytes !== undefined && { 'ephemeral-storage': String(placement.diskBytes) };
  return {
    requests: { cpu: `${millicores}m`, memory: String(memoryBytes), ...disk },
    limits: { cpu: `${resources.millicores}m`, memory: String(resources.memoryBytes), ...disk },
  };
}

function variablesFor(installation: Installation, launch: Launch, isService: boolean): V1EnvVar[] {
  const caFile = installation.privateCa && `${CA_FOLDER}/${SECRET_KEYS.privateCa}`;
  const plain = {
    ...toRunnerVariables({
      gatewayUrl: installation.gatewayUrl,
      folder: RUN_FOLDER,
      modelFolder: MODEL_FOLDER,
      volumesFolder: VOLUMES_FOLDER,
      sharedFolder: sharedFolderOf(launch),
      exitFile: '/dev/termination-log',
      cacheFolder: installsPackages(launch) ? `${RUN_FOLDER}/cache` : undefined,
      millicores: launch.resources.millicores,
      caFile,
      ...(isService && { host: '0.0.0.0', port: portOf(launch.name) }),
    }),
    ...(caFile && { NODE_EXTRA_CA_CERTS: caFile }),
    // CUDA images ask for all of the node's GPUs, and NVIDIA's runtime would hand them over unreserved.
    ...(launch.resources.gpus === 0 && { NVIDIA_VISIBLE_DEVICES: 'void' }),
  };
  const fromSecret = (setting: 'token' | 'pythonIndex'): V1EnvVar => ({
    name: variableOf(setting),
    valueFrom: { secretKeyRef: { name: launch.name, key: SECRET_KEYS[setting] } },
  });
  const replica = { name: variableOf('replica'), valueFrom: { fieldRef: { fieldPath: 'metadata.name' } } };
  return [
    ...Object.entries(plain).map(([name, value]) => ({ name, value })),
    fromSecret('token'),
    ...(installation.pythonIndex && installsPackages(launch) ? [fromSecret('pythonIndex')] : []),
    ...(isService ? [replica] : []),
  ];
}

function mountsFor(launch: Launch): { volumes: V1Volume[]; mounts: V1VolumeMount[] } {
  const all = launch.volumes ?? [];
  // Two volumes may be one folder, and a pod that names a claim twice never starts.
  const claims = [...Map.groupBy(all, claimNameOf)].map(([name, alike]) => ({
    name,
    persistentVolumeClaim: { claimName: name, readOnly: !alike.some(({ writable }) => writable) },
  }));
  const mounts = all.map((mount) => ({
    name: claimNameOf(mount),
    mountPath: mount.name ? `${VOLUMES_FOLDER}/${mount.name}` : sharedFolderOf(launch),
    readOnly: !mount.writable,
  }));
  // The runner puts git volumes beside the mounted ones.
  const folder = { name: 'volumes', mountPath: VOLUMES_FOLDER };
  return { volumes: [{ name: folder.name, emptyDir: {} }, ...claims], mounts: [folder, ...mounts] };
}

/** `server` holds what a replica's container has and a task's has not. */
export function podFor(
  installation: Installation,
  launch: Launch,
  server?: Pick<V1Container, 'ports' | 'readinessProbe' | 'lifecycle'>,
): V1PodSpec {
  const { gpuResource, nodeSelector, tolerations, runtimeClassName } = launch.placement;
  const { gpus, memoryBytes } = launch.resources;
  const user = launch.image?.user ?? DEFAULT_USER;
  const { requests, limits } = resourcesFor(launch);
  const gpu = gpus > 0 && { [gpuResource]: String(gpus) };
  const confined = { allowPrivilegeEscalation: false, capabilities: { drop: ['ALL'] } };
  const ca = {
    name: 'ca',
    secret: { secretName: launch.name, items: [{ key: SECRET_KEYS.privateCa, path: SECRET_KEYS.privateCa }] },
  };
  const { volumes, mounts } = mountsFor(launch);
  // A new disk belongs to root. One group id for all lets images with different users share it.
  const ownership = launch.volumes?.some(({ source }) => source.type === 'persistent') && {
    fsGroup: DEFAULT_USER,
    fsGroupChangePolicy: 'OnRootMismatch',
  };
  return {
    automountServiceAccountToken: false,
    enableServiceLinks: false,
    // Makes the pause container process 1, which reaps the orphans that Node would leave as zombies.
    shareProcessNamespace: true,
    securityContext: {
      runAsNonRoot: user !== 0,
      runAsUser: user,
      seccompProfile: { type: 'RuntimeDefault' },
      ...ownership,
    },
    imagePullSecrets: [{ name: launch.name }],
    nodeSelector,
    tolerations: [...tolerations, ...(gpu ? [{ key: gpuResource, operator: 'Exists', effect: 'NoSchedule' }] : [])],
    runtimeClassName,
    initContainers: [
      {
        name: 'install-runner',
        image: addressOf(installation, ownImage('runner')),
        args: ['install', '/target'],
        resources: { requests, limits },
        securityContext: { ...confined, readOnlyRootFilesystem: true },
        terminationMessagePolicy: 'FallbackToLogsOnError',
        volumeMounts: [{ name: 'runner', mountPath: '/target' }],
      },
    ],
    containers: [
      {
        name: MAIN_CONTAINER,
        image: addressOf(installation, launch.image?.address ?? ownImage('python')),
        command: [`${RUNNER_FOLDER}/node`, `${RUNNER_FOLDER}/runner.mjs`],
        env: variablesFor(installation, launch, server !== undefined),
        resources: { requests: { ...requests, ...gpu }, limits: { ...limits, ...gpu } },
        // An image is given root in order to use it, as for installing packages.
        securityContext: user === 0 ? { allowPrivilegeEscalation: false } : confined,
        terminationMessagePolicy: 'FallbackToLogsOnError',
        volumeMounts: [
          { name: 'runner', mountPath: RUNNER_FOLDER, readOnly: true },
          { name: 'run', mountPath: RUN_FOLDER },
          { name: 'model', mountPath: MODEL_FOLDER },
          { name: 'shm', mountPath: '/dev/shm' },
          ...mounts,
          ...(installation.privateCa ? [{ name: ca.name, mountPath: CA_FOLDER, readOnly: true }] : []),
        ],
        ...server,
      },
    ],
    volumes: [
      ...['runner', 'run', 'model'].map((name) => ({ name, emptyDir: {} })),
      // The default of 64Mi is too small for data loaders and NCCL. What is put here counts as the pod's memory.
      { name: 'shm', emptyDir: { medium: 'Memory', sizeLimit: String(memoryBytes) } },
      ...(installation.privateCa ? [ca] : []),
      ...volumes,
    ],
  };
}
