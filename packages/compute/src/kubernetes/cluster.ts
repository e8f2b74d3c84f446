import { hash } from 'node:crypto';
import type { KubernetesObject, V1Pod } from '@kubernetes/client-node';
import type { Api } from './api.ts';
import { Informer, type InformerEvents } from './informer.ts';
import { type Kind, type ObjectOf, pathOf, type Ref, refOf } from './kinds.ts';
import { ATTEMPT_LABEL, INSTALLATION_LABEL } from './names.ts';

/** Secrets are not here: the worker may write its own, but may read none in the groups' namespaces. */
const WATCHED = [
  'Namespace',
  'ResourceQuota',
  'NetworkPolicy',
  'Job',
  'Deployment',
  'Service',
  'PodDisruptionBudget',
  'Pod',
] as const;
type Watched = (typeof WATCHED)[number];

type WithSpec = KubernetesObject & { spec?: unknown };

const digestOf = (value: unknown): string => hash('sha256', JSON.stringify(value), 'base64');

function fingerprintOf({ metadata, spec }: WithSpec): string {
  return digestOf([metadata?.uid, metadata?.labels, metadata?.ownerReferences, spec]);
}

/** Only people's additions are dropped. Those of controllers and webhooks belong to the cluster's own set-up. */
function wasAddedToByHand({ metadata }: KubernetesObject): boolean {
  const isByHand = (manager = ''): boolean => manager.startsWith('kubectl') && manager !== 'kubectl-rollout';
  return (
    metadata?.managedFields?.some(({ manager, fieldsV1 }) => isByHand(manager) && 'f:spec' in (fieldsV1 ?? {})) ?? false
  );
}

/** The installation's objects: read from informers, and written only when they differ from what is wanted. */
export class Cluster {
  readonly api: Api;
  readonly #informers: { [K in Watched]: Informer<K> };
  /** By path: what was last applied, and what the API server made of it. */
  readonly #applied = new Map<string, { wanted: string; result: string }>();

  constructor(api: Api, installation: string, events: InformerEvents<KubernetesObject>) {
    this.api = api;
    const follow = (kind: Watched): Informer<Watched> =>
      new Informer(api, kind, `${INSTALLATION_LABEL}=${installation}`, {
        onError: events.onError,
        onChange: (listed, deleted) => {
          // The items of a list come without their kind.
          const object = { ...listed, kind };
          if (deleted) this.#applied.delete(pathOf(refOf(object)));
          events.onChange(object, deleted);
        },
      });
    this.#informers = Object.fromEntries(WATCHED.map((kind) => [kind, follow(kind)])) as never;
  }

  async listed(): Promise<void> {
    await Promise.all(Object.values(this.#informers).map((informer) => informer.listed));
  }

  all<K extends Watched>(kind: K): readonly ObjectOf<K>[] {
    return this.#informers[kind].list();
  }

  cached<K extends Watched>({ kind, name = '', namespace }: Ref<K>): ObjectOf<K> | undefined {
    return this.#informers[kind].get(name, namespace);
  }

  /** An informer lags, so only the API server can say that something does not exist. */
  async find<K extends Watched>(ref: Ref<K>): Promise<ObjectOf<K> | null> {
    return this.cached(ref) ?? this.api.get(ref);
  }

  cachedPods(namespace: string, attempt: string): V1Pod[] {
    return this.#informers.Pod.list(namespace).filter(({ metadata }) => metadata?.labels?.[ATTEMPT_LABEL] === attempt);
  }

  async currentPods(namespace: string, attempt: string): Promise<V1Pod[]> {
    return (await this.api.list('Pod', `${ATTEMPT_LABEL}=${attempt}`, namespace)).items;
  }

  /** Makes the object what is wanted, whether it is new, was changed here, or was edited or deleted by someone else. */
  async ensure<T extends WithSpec & { kind: Kind }>(object: T): Promise<T> {
    const ref = refOf(object) as Ref<Watched>;
    const live = this.cached(ref) as T | undefined;
    const wanted = digestOf(object);
    const last = this.#applied.get(pathOf(ref));
    if (live && last?.wanted === wanted && last.result === fingerprintOf(live)) return live;

    let result = await this.api.apply(object);
    if (wasAddedToByHand(result)) {
      const { resourceVersion } = result.metadata ?? {};
      // An empty entry clears the record of who set what, so the hand's claim goes with its fields.
      await this.api.replace({ ...object, metadata: { ...object.metadata, resourceVersion, managedFields: [{}] } });
      result = await this.api.apply(object);
    }
    this.#applied.set(pathOf(ref), { wanted, result: fingerprintOf(result) });
    return result;
  }

  async close(): Promise<void> {
    await Promise.all(Object.values(this.#informers).map((informer) => informer.close()));
  }
}
