import type {
  CoreV1Event,
  KubernetesObject,
  V1Deployment,
  V1Job,
  V1Namespace,
  V1NetworkPolicy,
  V1Node,
  V1ObjectMeta,
  V1PersistentVolume,
  V1PersistentVolumeClaim,
  V1Pod,
  V1PodDisruptionBudget,
  V1ResourceQuota,
  V1Secret,
  V1Service,
} from '@kubernetes/client-node';

export interface HttpRoute extends KubernetesObject {
  spec?: object;
}

interface Objects {
  Namespace: V1Namespace;
  ResourceQuota: V1ResourceQuota;
  NetworkPolicy: V1NetworkPolicy;
  Job: V1Job;
  Deployment: V1Deployment;
  Service: V1Service;
  PodDisruptionBudget: V1PodDisruptionBudget;
  Secret: V1Secret;
  Pod: V1Pod;
  PersistentVolume: V1PersistentVolume;
  PersistentVolumeClaim: V1PersistentVolumeClaim;
  Node: V1Node;
  Event: CoreV1Event;
  HTTPRoute: HttpRoute;
}

export type Kind = keyof Objects;
export type ObjectOf<K extends Kind> = Objects[K];

export interface Ref<K extends Kind = Kind> {
  kind: K;
  namespace?: string | undefined;
  name?: string | undefined;
}

const resources: Record<Kind, [apiVersion: string, plural: string]> = {
  Namespace: ['v1', 'namespaces'],
  ResourceQuota: ['v1', 'resourcequotas'],
  NetworkPolicy: ['networking.k8s.io/v1', 'networkpolicies'],
  Job: ['batch/v1', 'jobs'],
  Deployment: ['apps/v1', 'deployments'],
  Service: ['v1', 'services'],
  PodDisruptionBudget: ['policy/v1', 'poddisruptionbudgets'],
  Secret: ['v1', 'secrets'],
  Pod: ['v1', 'pods'],
  PersistentVolume: ['v1', 'persistentvolumes'],
  PersistentVolumeClaim: ['v1', 'persistentvolumeclaims'],
  Node: ['v1', 'nodes'],
  Event: ['v1', 'events'],
  HTTPRoute: ['gateway.networking.k8s.io/v1', 'httproutes'],
};

export function pathOf({ kind, namespace, name }: Ref): string {
  const [apiVersion, plural] = resources[kind];
  const parts = [apiVersion.includes('/') ? 'apis' : 'api', apiVersion];
  if (namespace) parts.push('namespaces', namespace);
  return `/${[...parts, plural, ...(name ? [encodeURIComponent(name)] : [])].join('/')}`;
}

export function refOf({ kind, metadata }: KubernetesObject): Ref {
  return { kind: kind as Kind, namespace: metadata?.namespace, name: metadata?.name };
}

export function headOf(kind: Kind, metadata: V1ObjectMeta): { apiVersion: string; kind: Kind; metadata: V1ObjectMeta } {
  return { apiVersion: resources[kind][0], kind, metadata };
}
