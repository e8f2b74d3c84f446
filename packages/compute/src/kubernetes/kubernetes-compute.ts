import type { KubernetesObject, V1Job, V1Pod } from '@kubernetes/client-node';
import { OWN_IMAGE_PREFIX } from '@slipway/specs/images';
import type {
  AttemptRef,
  Compute,
  ComputeCapacity,
  GroupLimits,
  Launch,
  Obstacle,
  ReplicaStatus,
  ServiceLaunch,
  TaskStatus,
} from '../compute.ts';
import { Api, loadConfig } from './api.ts';
import { budgetFor, deploymentFor, jobFor, secretFor, serviceFor } from './attempt-objects.ts';
import { capacityOf } from './capacity.ts';
import { Cluster } from './cluster.ts';
import { whyNoPod, whyNoSandbox } from './events.ts';
import { hasEnded, isReady } from './exits.ts';
import { namespaceFor, policyFor, quotaFor } from './group-objects.ts';
import { addressOf, type Installation } from './installation.ts';
import { headOf } from './kinds.ts';
import { attemptOf, namespaceOf } from './names.ts';
import { obstacleIn } from './obstacles.ts';
import { readRegistries, toRegistries } from './pull-secrets.ts';
import { creationObstacle, isOver, podlessStatus, podStatus, replicasOf } from './status.ts';
import { Volumes } from './volumes.ts';

export interface KubernetesComputeOptions {
  installation: Installation;
  /** By default the pod's service account, or outside a cluster what kubectl would use. */
  kubeconfig?: string | undefined;
  /** Told of a watch that broke. It is opened again by itself. */
  onWatchError?: (error: unknown) => void;
}

/** With 0 the pod would be forgotten before it has ended, and its GPUs handed out while they are in use. */
const KILL_GRACE_SECONDS = 1;
const DELETION_COST = 'controller.kubernetes.io/pod-deletion-cost';

const isOwnedBy = (job: V1Job) => (pod: V1Pod) =>
  pod.metadata?.ownerReferences?.some(({ uid }) => uid === job.metadata?.uid) ?? false;

/** Runs tasks as Jobs and services as Deployments, in a namespace for each group. */
export class KubernetesCompute implements Compute {
  readonly #installation: Installation;
  readonly #cluster: Cluster;
  readonly #listeners: ((attempt: string) => void)[] = [];
  /** By attempt. A deleted pod is the only record of why it was deleted. */
  readonly #deletedPods = new Map<string, V1Pod>();

  private constructor({ installation, kubeconfig, onWatchError = () => {} }: KubernetesComputeOptions) {
    this.#installation = installation;
    this.#cluster = new Cluster(new Api(loadConfig(kubeconfig)), installation.name, {
      onChange: (object, deleted) => this.#noticed(object, deleted),
      onError: onWatchError,
    });
  }

  /** Resolves once it knows what the cluster holds. */
  static async connect(options: KubernetesComputeOptions): Promise<KubernetesCompute> {
    const compute = new KubernetesCompute(options);
    await compute.#cluster.listed().catch(async (error: unknown) => {
      await compute.close();
      throw error;
    });
    return compute;
  }

  async syncGroup(group: string, limits: GroupLimits): Promise<void> {
    await this.#cluster.ensure(namespaceFor(this.#installation, group));
    await Promise.all([
      this.#cluster.ensure(quotaFor(this.#installation, group, limits)),
      this.#cluster.ensure(policyFor(this.#installation, group)),
    ]);
  }

  async capacity(gpuResources: string[]): Promise<ComputeCapacity> {
    return capacityOf((await this.#cluster.api.list('Node', '')).items, gpuResources);
  }

  /** Of Slipway's own images, whose tag is its version. Only a registry knows what is behind another's tag. */
  async findInstalled(addresses: string[]): Promise<string[] | null> {
    const areOwn = addresses.length > 0 && addresses.every((address) => address.startsWith(OWN_IMAGE_PREFIX));
    return areOwn ? addresses.map((address) => addressOf(this.#installation, address)) : null;
  }

  async startTask(launch: Launch): Promise<Obstacle | null> {
    try {
      const registries = await this.#registriesFor(launch);
      // A Job's pod cannot be changed, and applying it again would undo a stop.
      let job = await this.#cluster.find({ kind: 'Job', ...this.#placeOf(launch) });
      if (!job) {
        await this.#prepare(launch);
        job = await this.#cluster.api.apply(jobFor(this.#installation, launch));
      }
      const owner = headOf('Job', job.metadata ?? {});
      await this.#cluster.api.apply(secretFor(this.#installation, launch, owner, registries));
      return null;
    } catch (error) {
      return obstacleIn(error);
    }
  }

  async inspectTask(attempt: AttemptRef): Promise<TaskStatus> {
    const { name, namespace } = this.#placeOf(attempt);
    const job = await this.#cluster.find({ kind: 'Job', name, namespace });
    if (!job) return { phase: 'absent' };
    const cached = this.#cluster.cachedPods(namespace, name).find(isOwnedBy(job));
    if (cached) return this.#statusOf(cached);
    if (!isOver(job)) return { phase: 'pending', obstacle: await whyNoPod(this.#cluster.api, job) };
    const pod = (await this.#cluster.currentPods(namespace, name)).find(isOwnedBy(job));
    return pod ? podStatus(pod) : podlessStatus(job, this.#deletedPods.get(name));
  }

  async syncService(launch: ServiceLaunch): Promise<ReplicaStatus[]> {
    const { name, namespace } = this.#placeOf(launch);
    const obstacle = await this.#ensureService(launch).catch(obstacleIn);
    const pods = this.#cluster.cachedPods(namespace, name);
    const replicas = replicasOf(name, launch.replicas, pods, obstacle);
    for (const replica of replicas) {
      const pod = pods.find(({ metadata }) => metadata?.name === replica.name);
      if (pod) replica.obstacle ??= await whyNoSandbox(this.#cluster.api, pod);
    }
    return replicas;
  }

  async stop(attempt: AttemptRef): Promise<boolean> {
    const place = this.#placeOf(attempt);
    const job = await this.#cluster.find({ kind: 'Job', ...place });
    if (!job) await this.#cluster.api.patch({ kind: 'Deployment', ...place }, { spec: { replicas: 0 } });
    else if (!isOver(job)) await this.#cluster.api.patch({ kind: 'Job', ...place }, { spec: { suspend: true } });
    return (await this.#cluster.currentPods(place.namespace, place.name)).every(hasEnded);
  }

  async remove(attempt: AttemptRef): Promise<void> {
    const { api } = this.#cluster;
    const { name, namespace } = this.#placeOf(attempt);
    await Promise.all((['Job', 'Deployment'] as const).map((kind) => api.delete({ kind, name, namespace })));
    for (const { metadata } of await this.#cluster.currentPods(namespace, name)) {
      await api.delete({ kind: 'Pod', namespace, name: metadata?.name }, KILL_GRACE_SECONDS);
    }
  }

  async list(): Promise<AttemptRef[]> {
    // Pods count too: one that has lost its owner would otherwise run on unseen.
    const objects = (['Job', 'Deployment', 'Pod'] as const).flatMap((kind) => [...this.#cluster.all(kind)]);
    const attempts = objects
      .filter(({ metadata }) => !metadata?.deletionTimestamp)
      .flatMap((object) => attemptOf(object) ?? []);
    return [...new Map(attempts.map((attempt) => [`${attempt.group}/${attempt.name}`, attempt])).values()];
  }

  async watch(onChange: (attempt: string) => void): Promise<void> {
    this.#listeners.push(onChange);
    for (const { name } of await this.list()) onChange(name);
  }

  close(): Promise<void> {
    return this.#cluster.close();
  }

  #placeOf({ name, group }: AttemptRef): { name: string; namespace: string } {
    return { name, namespace: namespaceOf(this.#installation.name, group) };
  }

  #noticed(object: KubernetesObject, deleted: boolean): void {
    const attempt = attemptOf(object);
    if (!attempt) return;
    if (deleted && object.kind === 'Job') this.#deletedPods.delete(attempt.name);
    if (deleted && object.kind === 'Pod' && this.#cluster.cached({ kind: 'Job', ...this.#placeOf(attempt) })) {
      this.#deletedPods.set(attempt.name, object);
    }
    for (const listener of this.#listeners) listener(attempt.name);
  }

  async #prepare({ group, groupLimits, volumes = [] }: Launch): Promise<void> {
    await this.syncGroup(group, groupLimits);
    const provider = new Volumes(this.#cluster.api, this.#installation.name);
    for (const mount of volumes) await provider.provide(group, mount);
  }

  async #registriesFor({ image, registryLogin }: Launch): Promise<object> {
    const { namespace, pullSecrets } = this.#installation;
    const ofCluster = await readRegistries(this.#cluster.api, namespace, pullSecrets.concat(image?.pullSecret ?? []));
    return { ...ofCluster, ...(registryLogin && toRegistries(registryLogin)) };
  }

  async #statusOf(pod: V1Pod): Promise<TaskStatus> {
    const status = podStatus(pod);
    if (status.phase !== 'pending' || status.obstacle) return status;
    return { ...status, obstacle: await whyNoSandbox(this.#cluster.api, pod) };
  }

  /** A ReplicaSet that shrinks ends the pods that cost least. */
  async #markRetiring({ retiring = [], ...launch }: ServiceLaunch): Promise<void> {
    const { name: attempt, namespace } = this.#placeOf(launch);
    for (const { metadata: { name = '', annotations } = {} } of this.#cluster.cachedPods(namespace, attempt)) {
      const cost = retiring.includes(name) ? '-1' : null;
      if ((annotations?.[DELETION_COST] ?? null) === cost) continue;
      await this.#cluster.api.patch(
        { kind: 'Pod', name, namespace },
        { metadata: { annotations: { [DELETION_COST]: cost } } },
      );
    }
  }

  async #ensureService(launch: ServiceLaunch): Promise<Obstacle | null> {
    const { name, namespace } = this.#placeOf(launch);
    const live = await this.#cluster.find({ kind: 'Deployment', name, namespace });
    if (!live) await this.#prepare(launch);
    await this.#markRetiring(launch);
    // Only a pod that starts reads the Secret, so that is when it is restored and its logins are renewed.
    const isWhole = live && this.#cluster.cachedPods(namespace, name).filter(isReady).length >= launch.replicas;
    const registries = isWhole ? null : await this.#registriesFor(launch);
    const deployment = await this.#cluster.ensure(deploymentFor(this.#installation, launch, live));
    const owner = headOf('Deployment', deployment.metadata);
    if (registries) await this.#cluster.api.apply(secretFor(this.#installation, launch, owner, registries));
    await this.#cluster.ensure(serviceFor(this.#installation, launch, owner));
    await this.#cluster.ensure(budgetFor(this.#installation, launch, owner));
    return creationObstacle(deployment);
  }
}
