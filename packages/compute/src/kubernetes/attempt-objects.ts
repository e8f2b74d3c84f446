/** What an attempt is on a cluster: a Job or a Deployment, which owns the rest. All share the attempt's name. */
import type {
  KubernetesObject,
  V1Deployment,
  V1Job,
  V1LabelSelector,
  V1PodDisruptionBudget,
  V1PodSpec,
  V1Secret,
  V1Service,
} from '@kubernetes/client-node';
import type { AttemptRef, Launch, ServiceLaunch } from '../compute.ts';
import type { Installation } from './installation.ts';
import { headOf, type Kind } from './kinds.ts';
import { ATTEMPT_LABEL, labelsFor, namespaceOf } from './names.ts';
import { installsPackages, podFor, portOf, SECRET_KEYS } from './pod.ts';

/** A runner ends as soon as it has saved its outputs, so a long limit costs nothing. */
const TASK_GRACE_SECONDS = 600;
const SERVICE_GRACE_SECONDS = 30;
const POD_ANNOTATION = 'slipway/pod';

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

const selectorFor = ({ name }: AttemptRef): V1LabelSelector => ({ matchLabels: { [ATTEMPT_LABEL]: name } });

export function jobFor(installation: Installation, launch: Launch): V1Job & Head {
  const head = headFor('Job', installation, launch);
  const pod = podFor(installation, launch);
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

function replicaFor(installation: Installation, launch: ServiceLaunch): V1PodSpec {
  const pod = podFor(installation, launch, {
    ports: [{ name: 'http', containerPort: portOf(launch.name) }],
    readinessProbe: { httpGet: { path: launch.readinessPath, port: 'http' }, periodSeconds: 1, timeoutSeconds: 10 },
    // Time for the routers to hear that it is going.
    lifecycle: { preStop: { sleep: { seconds: 1 } } },
  });
  const spread = { topologyKey: 'kubernetes.io/hostname', maxSkew: 1, whenUnsatisfiable: 'ScheduleAnyway' };
  return {
    ...pod,
    terminationGracePeriodSeconds: SERVICE_GRACE_SECONDS,
    topologySpreadConstraints: [{ ...spread, labelSelector: selectorFor(launch) }],
  };
}

export function deploymentFor(
  installation: Installation,
  launch: ServiceLaunch,
  live: V1Deployment | null,
): V1Deployment & Head {
  const head = headFor('Deployment', installation, launch);
  // A service keeps the pod that it started with, so that no upgrade or new setting restarts a model.
  const pod = live?.metadata?.annotations?.[POD_ANNOTATION] ?? JSON.stringify(replicaFor(installation, launch));
  return {
    ...head,
    metadata: { ...head.metadata, annotations: { [POD_ANNOTATION]: pod } },
    spec: {
      replicas: launch.replicas,
      revisionHistoryLimit: 1,
      // Admission has reserved for these replicas and for none more.
      strategy: { type: 'RollingUpdate', rollingUpdate: { maxSurge: 0, maxUnavailable: 1 } },
      selector: selectorFor(launch),
      template: {
        metadata: { labels: head.metadata.labels },
        spec: JSON.parse(pod) as V1PodSpec,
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
      ports: [{ name: 'http', port: portOf(launch.name) }],
    },
  };
}

/** A drain takes one replica at a time. */
export function budgetFor(
  installation: Installation,
  launch: Launch,
  owner: KubernetesObject,
): V1PodDisruptionBudget & Head {
  return {
    ...headFor('PodDisruptionBudget', installation, launch, owner),
    spec: { selector: selectorFor(launch), maxUnavailable: 1, unhealthyPodEvictionPolicy: 'AlwaysAllow' },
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
    [SECRET_KEYS.pythonIndex]: installsPackages(launch) ? installation.pythonIndex : undefined,
  };
  // Every key is there, if only empty, since a pod that was made under other settings may still ask for it.
  const encoded = Object.entries(values).map(([key, value = '']) => [key, Buffer.from(value).toString('base64')]);
  return {
    ...headFor('Secret', installation, launch, owner),
    type: 'kubernetes.io/dockerconfigjson',
    data: Object.fromEntries(encoded),
  };
}
