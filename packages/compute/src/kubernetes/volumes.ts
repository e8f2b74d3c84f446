/** Volumes reach pods only as claims, since the `restricted` standard allows a pod no NFS or host path of its own. */
import { hash } from 'node:crypto';
import type { V1PersistentVolume, V1PersistentVolumeClaim, V1PersistentVolumeSpec } from '@kubernetes/client-node';
import { toBytes } from '@slipway/specs/quantities';
import type { Claim, VolumeMount } from '../compute.ts';
import { type Api, ApiError } from './api.ts';
import { headOf } from './kinds.ts';
import { labelsFor, namespaceOf } from './names.ts';
import { Blocked } from './obstacles.ts';

/** A claim must name a size, though nothing holds a share or a folder to it. */
const NOMINAL_SIZE = '1Gi';

/** A volume whose source changes gets a new claim, since the source of a PersistentVolume cannot. */
export function claimNameOf({ source }: VolumeMount): string {
  if (source.type === 'persistent') return source.id;
  const place = source.type === 'nfs' ? `${source.server}:${source.path}` : source.path;
  return `${source.type.toLowerCase()}-${hash('sha256', place).slice(0, 16)}`;
}

export class Volumes {
  readonly #api: Api;
  readonly #installation: string;

  constructor(api: Api, installation: string) {
    this.#api = api;
    this.#installation = installation;
  }

  /** Makes the claim that a pod of `group` mounts, and whatever that binds to. Nothing here is ever deleted. */
  async provide(group: string, mount: VolumeMount): Promise<void> {
    const { source } = mount;
    const name = claimNameOf(mount);
    const existing = await this.#findClaim(group, name);
    if (source.type === 'persistent' && source.home === group) return this.#request(source, existing);
    if (existing) return;
    const spec = await this.#specOf(mount);
    const namespace = namespaceOf(this.#installation, group);
    const volume: V1PersistentVolume = {
      ...headOf('PersistentVolume', { name: `${namespace}--${name}`, labels: labelsFor(this.#installation, group) }),
      spec: { ...spec, storageClassName: '', persistentVolumeReclaimPolicy: 'Retain', claimRef: { namespace, name } },
    };
    await this.#api.apply(volume);
    // One whose claim was deleted still remembers that claim, and would not bind to its successor.
    await this.#api.patch(
      { kind: 'PersistentVolume', name: volume.metadata?.name },
      { spec: { claimRef: { uid: null, resourceVersion: null } } },
    );
    const { accessModes, capacity } = spec;
    await this.#claim(group, name, {
      accessModes,
      storageClassName: '',
      volumeName: volume.metadata?.name,
      resources: { requests: capacity },
    });
  }

  #findClaim(group: string, name: string): Promise<V1PersistentVolumeClaim | null> {
    return this.#api.get({ kind: 'PersistentVolumeClaim', namespace: namespaceOf(this.#installation, group), name });
  }

  async #claim(group: string, name: string, spec: V1PersistentVolumeClaim['spec']): Promise<void> {
    const metadata = {
      name,
      namespace: namespaceOf(this.#installation, group),
      labels: labelsFor(this.#installation, group),
    };
    await this.#api.apply({ ...headOf('PersistentVolumeClaim', metadata), spec });
  }

  async #request(
    { id, home, bytes, storageClass, accessMode }: Claim,
    existing: V1PersistentVolumeClaim | null,
  ): Promise<void> {
    const resources = { requests: { storage: String(bytes) } };
    if (!existing)
      return this.#claim(home, id, { accessModes: [accessMode], storageClassName: storageClass, resources });
    if (!(toBytes(existing.spec?.resources?.requests?.storage ?? '') < bytes)) return;
    const ref = { kind: 'PersistentVolumeClaim', namespace: existing.metadata?.namespace, name: id } as const;
    await this.#api.patch(ref, { spec: { resources } }).catch((error: unknown) => {
      // Not every storage class can grow a disk, and the work can go on with the one it has.
      if (!(error instanceof ApiError && [403, 422].includes(error.code))) throw error;
    });
  }

  async #specOf({ name, source }: VolumeMount): Promise<V1PersistentVolumeSpec> {
    const shareable = { accessModes: ['ReadWriteMany'], capacity: { storage: NOMINAL_SIZE } };
    if (source.type === 'nfs') return { ...shareable, nfs: { server: source.server, path: source.path } };
    if (source.type === 'hostPath') return { ...shareable, hostPath: { path: source.path, type: 'Directory' } };

    // A claim serves one namespace, so another group gets a second PersistentVolume for the same disk.
    const first = await this.#findClaim(source.home, source.id);
    if (!first) await this.#request(source, null);
    const bound =
      first?.status?.phase === 'Bound'
        ? await this.#api.get({ kind: 'PersistentVolume', name: first.spec?.volumeName })
        : null;
    if (bound?.spec) return bound.spec;
    const fix = `An administrator can see why with "kubectl -n ${namespaceOf(this.#installation, source.home)} describe pvc ${source.id}".`;
    throw new Blocked('VOLUME', `The volume "${name}" has no disk yet. ${fix}`);
  }
}
