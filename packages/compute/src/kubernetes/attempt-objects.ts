/** What an attempt is on a cluster: a Job or a Deployment, which owns the rest. All share the attempt's name. */
import type { KubernetesObject, V1Deployment, V1Job, V1Secret, V1Service } from '@kubernetes/client-node';
import type { AttemptRef, Launch, ServiceLaunch } from '../compute.ts';
import type { Installation } from './installation.ts';
import { headOf, type Kind } from './kinds.ts';
import { ATTEMPT_LABEL, labelsFor, namespaceOf } from './names.ts';
import { type Images, imagesFor, podFor, SECRET_KEYS, SERVER_PORT } from './pod.ts';

/** A runner ends as soon as it has saved its outputs, so a long limit costs nothing. */
const TASK_GRACE_SECONDS = 600;
const SERVICE_GRACE_SECONDS = 30;
const IMAGES_ANNOTATION = 'slipway/images';

type Head = ReturnType<typeof headOf>;

function headFor(kind: Kind, installation: Installation, { name, group }: AttemptRef, owner?: KubernetesObject): Head {
  const { apiVersion = '', kind: ownerKind = '', metadata } = owner ?? {};
  return headOf(kind, {
    name,
    namespace: namespaceOf(installation.name, group),
    labels: labelsFor(installation.name, group, name),
    ownerReferences: owner && [{ apiVersion, kind: ownerKind, name, uid: metadata?.uid ?? '' }],
  });
}

export function jobFor(installation: Installation, launch: Launch): V1Job & Head {
  const head = headFor('Job', installation, launch);
  const pod = podFor(installation, launch, imagesFor(installation, launch));
  return {
    ...head,
    spec: {
      // One pod and never a second: whether to try again is Slipway's decision, and makes a new attempt.
      backoffLimit: 0,
      template: {
        metadata: {
          labels: head.metadata.labels,
          annotations: { 'cluster-autoscaler.kubernetes.io/safe-to-evict': 'false' },
        },
        spec: { ...pod, restartPolicy: 'Never', terminationGracePeriodSeconds: TASK_GRACE_SECONDS },
      },
    },
  };
}

/** A service keeps the images that it started with, so that upgrading Slipway restarts no model. */
function keptImages(live: V1Deployment | null): Images | null {
  const [runner, main] = live?.metadata?.annotations?.[IMAGES_ANNOTATION]?.split(' ') ?? [];
  return runner && main ? { runner, main } : null;
}

export function deploymentFor(
  installation: Installation,
  launch: ServiceLaunch,
  live: V1Deployment | null,
): V1Deployment & Head {
  const head = headFor('Deployment', installation, launch);
  const images = keptImages(live) ?? imagesFor(installation, launch);
  const pod = podFor(installation, launch, images, {
    ports: [{ name: 'http', containerPort: SERVER_PORT }],
    readinessProbe: { httpGet: { path: launch.readinessPath, port: 'http' }, periodSeconds: 1, timeoutSeconds: 10 },
  });
  return {
    ...head,
    metadata: { ...head.metadata, annotations: { [IMAGES_ANNOTATION]: `${images.runner} ${images.main}` } },
    spec: {
      replicas: launch.replicas,
      revisionHistoryLimit: 1,
      // Admission has reserved for these replicas and for none more.
      strategy: { type: 'RollingUpdate', rollingUpdate: { maxSurge: 0, maxUnavailable: 1 } },
      selector: { matchLabels: { [ATTEMPT_LABEL]: launch.name } },
      template: {
        metadata: { labels: head.metadata.labels },
        spec: { ...pod, terminationGracePeriodSeconds: SERVICE_GRACE_SECONDS },
      },
    },
  };
}

/** Headless, since the router picks replicas itself. It gives them a name in DNS, and monitors something to select. */
export function serviceFor(installation: Installation, launch: Launch, owner: KubernetesObject): V1Service & Head {
  return {
    ...headFor('Service', installation, launch, owner),
    spec: {
      clusterIP: 'None',
      selector: { [ATTEMPT_LABEL]: launch.name },
      ports: [{ name: 'http', port: SERVER_PORT }],
    },
  };
}

/** Of this type, so that it is the pod's pull secret too. */
export function secretFor(
  installation: Installation,
  launch: Launch,
  owner: KubernetesObject,
  registries: object,
): V1Secret & Head {
  const values = {
    '.dockerconfigjson': JSON.stringify({ auths: registries }),
    [SECRET_KEYS.token]: launch.token,
    [SECRET_KEYS.privateCa]: installation.privateCa,
    [SECRET_KEYS.pythonIndex]: launch.image ? undefined : installation.pythonIndex,
  };
  const encoded = Object.entries(values).flatMap(([key, value]) =>
    value ? [[key, Buffer.from(value).toString('base64')]] : [],
  );
  return {
    ...headFor('Secret', installation, launch, owner),
    type: 'kubernetes.io/dockerconfigjson',
    data: Object.fromEntries(encoded),
  };
}
