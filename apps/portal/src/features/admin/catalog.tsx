import { graphql, type ResultOf } from '@slipway/client/graphql';
import { IconRefresh } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { api, useApi } from '@/api/api.ts';
import { formatMoney, formatResources } from '@/lib/format.ts';
import type { ManifestDocument } from '@/lib/manifest.ts';
import { useInstallation } from '@/shell/installation.tsx';
import { Action } from '@/ui/action.tsx';
import { RowName } from '@/ui/table/table.tsx';
import { Nothing, Tag, Tags, Time } from '@/ui/text.tsx';
import { CatalogTable } from './catalog-table.tsx';
import { imageKind, instanceTypeKind, volumeKind, volumeTypes } from './kinds.ts';
import { EditAction, useNotAdmin } from './manifest-dialog.tsx';

const InstanceTypes = graphql(`
  query AdminInstanceTypes { instanceTypes { name description groups manifest pricePerHour resources { cpu memory gpu } } }
`);
const Images = graphql('query AdminImages { images { name description groups owner manifest address requirements } }');
const Volumes = graphql(`
  query AdminVolumes { volumes { name description groups manifest source writableBy sync { commit syncedAt error } } }
`);
const DeleteInstanceType = graphql(
  'mutation DeleteInstanceType($name: String!) { deleteInstanceType(input: { name: $name }) { name } }',
);
const DeleteImage = graphql('mutation DeleteImage($name: String!) { deleteImage(input: { name: $name }) { name } }');
const DeleteVolume = graphql('mutation DeleteVolume($name: String!) { deleteVolume(input: { name: $name }) { name } }');
const SyncVolume = graphql('mutation SyncVolume($name: String!) { syncVolume(input: { name: $name }) { name } }');

export function InstanceTypesTab(): ReactElement {
  const { currency } = useInstallation();
  return (
    <CatalogTable
      of={instanceTypeKind}
      query={useApi(InstanceTypes, {})}
      select={(data) => data.instanceTypes}
      remove={(name) => api.request(DeleteInstanceType, { name })}
      empty="No job can run until there is an instance type."
      columns={[
        { header: 'Reserves', cell: ({ resources }) => formatResources(resources) },
        {
          header: 'Per hour',
          width: 110,
          secondary: true,
          cell: ({ pricePerHour }) => (pricePerHour === null ? <Nothing /> : formatMoney(pricePerHour, currency)),
        },
      ]}
    />
  );
}

export function ImagesTab(): ReactElement {
  return (
    <CatalogTable
      of={imageKind}
      query={useApi(Images, {})}
      select={(data) => data.images}
      remove={(name) => api.request(DeleteImage, { name })}
      empty="No job can run until there is an image."
      columns={[
        {
          header: 'Container image',
          secondary: true,
          cell: ({ address }) => (address ? <code title={address}>{address}</code> : <Nothing />),
        },
        {
          header: 'Requirements',
          cell: ({ requirements }) => <code title={requirements.join('\n')}>{requirements.join(', ')}</code>,
        },
      ]}
    />
  );
}

function VolumeState({ sync, writableBy }: ResultOf<typeof Volumes>['volumes'][number]): ReactElement {
  if (!sync)
    return writableBy.length > 0 ? (
      <>
        Writable by <Tags of={writableBy} />
      </>
    ) : (
      <Nothing>Read-only</Nothing>
    );
  if (sync.error) {
    return (
      <RowName detail={<span title={sync.error}>{sync.error}</span>}>
        <Tag tone="danger">Sync failed</Tag>
      </RowName>
    );
  }
  if (!sync.commit || !sync.syncedAt) return <Nothing>Fetching…</Nothing>;
  return (
    <>
      <code>{sync.commit.slice(0, 8)}</code>{' '}
      <span className="muted">
        <Time at={sync.syncedAt} />
      </span>
    </>
  );
}

export function VolumesTab(): ReactElement {
  const blocked = useNotAdmin();
  const typeOf = (manifest: unknown): string =>
    volumeTypes[(manifest as ManifestDocument).spec.type as keyof typeof volumeTypes];
  return (
    <CatalogTable
      of={volumeKind}
      query={useApi(Volumes, {}, { on: ['PLATFORM'] })}
      select={(data) => data.volumes}
      remove={(name) => api.request(DeleteVolume, { name })}
      consequence="Workloads no longer get it. Its files stay where they are, and a new volume of this name starts without them."
      empty="A volume gives jobs a disk, an NFS share, a folder of the machine, a git repository or variables."
      columns={[
        {
          header: 'Source',
          cell: ({ source, manifest }) => (
            <RowName detail={<code title={source}>{source}</code>}>{typeOf(manifest)}</RowName>
          ),
        },
        { header: 'State', secondary: true, cell: (row) => <VolumeState {...row} /> },
      ]}
      edit={({ name, sync, manifest }) => (
        <>
          {sync && (
            <Action
              look="icon"
              icon={IconRefresh}
              blocked={blocked}
              run={() => api.request(SyncVolume, { name })}
            >{`Sync ${name}`}</Action>
          )}
          <EditAction inRow of={volumeKind} manifest={manifest} />
        </>
      )}
    />
  );
}
