import type { CatalogEntry } from '@slipway/core/catalog/entries';
import { deleteVolume, requestSync } from '@slipway/core/volumes/volumes';
import type { GitSync } from '@slipway/db';
import { type VolumeSpec, variableOfVolume } from '@slipway/specs';
import { catalogKind } from '../catalog/kind.ts';
import { builder, doc, nullable, required } from '../graphql/builder.ts';
import { mutation, valueType } from '../graphql/define.ts';

const VolumeType = builder.enumType('VolumeType', {
  description: "Where a volume's content comes from.",
  values: {
    PERSISTENT: { value: 'persistent', ...doc('A disk that the compute provides.') },
    NFS: { value: 'nfs', ...doc('An NFS share.') },
    HOST_PATH: { value: 'hostPath', ...doc('A folder of the machine.') },
    GIT: { value: 'git', ...doc('The newest commit of a repository, read-only.') },
    ENV: { value: 'env', ...doc('Environment variables, not files.') },
  } as const,
});

const Sync = valueType<GitSync>('GitSync', "How far Slipway's copy of a repository is.", (t) => ({
  commit: t.exposeString('commit', nullable('What a workload that starts now gets. Null until one was fetched.')),
  syncedAt: t.expose('syncedAt', { type: 'DateTime', ...nullable('When that was last found to be the newest.') }),
  error: t.exposeString('error', nullable('Why the last try failed.')),
}));

function sourceOf(name: string, spec: VolumeSpec): string {
  switch (spec.type) {
    case 'persistent':
      return [spec.size, spec.storageClass].filter(Boolean).join(', ');
    case 'nfs':
      return `${spec.server}:${spec.path}`;
    case 'hostPath':
      return spec.path;
    case 'git':
      return spec.ref ? `${spec.url} at ${spec.ref}` : spec.url;
    case 'env':
      return Object.keys(spec.env)
        .map((key) => variableOfVolume(name, key))
        .join(', ');
  }
}

catalogKind<'Volume', CatalogEntry<'Volume'>>('Volume', {
  description: 'Data that workloads find at `$SLIPWAY_VOLUMES/<name>`.',
  list: 'volumes',
  remove: deleteVolume,
  fields: (t) => ({
    type: t.field({ type: VolumeType, ...doc('Where its content comes from.'), resolve: ({ spec }) => spec.type }),
    source: t.string({
      ...doc('The same in a few words, for people.'),
      resolve: ({ name, spec }) => sourceOf(name, spec),
    }),
    writableBy: t.stringList({
      description: 'The groups that may write to it, of those that the caller can see.',
      resolve: ({ spec }) => ('writableBy' in spec && spec.writableBy) || [],
    }),
    sync: t.field({
      type: Sync,
      ...nullable('For a git volume.'),
      resolve: async ({ id }, _, { load }) => (await load.gitSync(id))[0],
    }),
  }),
});

mutation('syncVolume', {
  description: 'Has a git volume look for new commits now. For administrators.',
  access: 'user',
  input: (t) => ({ name: t.string(required('Its name.')) }),
  resolve: ({ name }, context) => context.change((change) => requestSync(change, name)).then(() => name),
  payload: (t) => ({
    name: t.string({ ...doc('The volume, whose `sync` will tell the result.'), resolve: (name) => name }),
  }),
});
