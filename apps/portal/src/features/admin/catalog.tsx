import { graphql, type ResultOf } from '@slipway/client/graphql';
import type { ReactElement } from 'react';
import { api, useApi } from '@/api/api.ts';
import { formatResources } from '@/lib/format.ts';
import type { ManifestDocument } from '@/lib/manifest.ts';
import { DeleteAction } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { localPage } from '@/ui/table/list-params.ts';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, RowName } from '@/ui/table/table.tsx';
import { useList } from '@/ui/table/use-list.ts';
import { Nothing, Tags } from '@/ui/text.tsx';
import { type EditableKind, imageKind, instanceTypeKind } from './kinds.ts';
import { CreateAction, EditAction, useNotAdmin } from './manifest-dialog.tsx';

const AdminCatalog = graphql(`
  query AdminCatalog {
    instanceTypes { name description manifest resources { cpu memory gpu } }
    images { name description manifest requirements }
  }
`);
const DeleteInstanceType = graphql(
  'mutation DeleteInstanceType($name: String!) { deleteInstanceType(input: { name: $name }) { name } }',
);
const DeleteImage = graphql('mutation DeleteImage($name: String!) { deleteImage(input: { name: $name }) { name } }');

interface Entry {
  name: string;
  description: string | null;
  manifest: unknown;
}

interface CatalogTableProps<Row> {
  of: EditableKind;
  select: (catalog: ResultOf<typeof AdminCatalog>) => Row[];
  column: Column<Row, 'NAME'>;
  remove: (name: string) => Promise<unknown>;
}

function Grants({ manifest }: { manifest: unknown }): ReactElement {
  const { groups } = (manifest as ManifestDocument).spec;
  return Array.isArray(groups) ? <Tags of={groups} /> : <Nothing>Everyone</Nothing>;
}

function CatalogTable<Row extends Entry>({ of, select, column, remove }: CatalogTableProps<Row>): ReactElement {
  const blocked = useNotAdmin();
  const list = useList({
    fields: ['NAME'],
    sort: { field: 'NAME', direction: 'ASC' },
    prefix: `${of.kind.toLowerCase()}s.`,
  });
  const query = useApi(AdminCatalog, {});
  const columns: Column<Row, 'NAME'>[] = [
    { header: 'Name', sort: 'NAME', cell: ({ name, description }) => <RowName detail={description}>{name}</RowName> },
    column,
    { header: 'For', width: 180, secondary: true, cell: ({ manifest }) => <Grants manifest={manifest} /> },
    {
      header: '',
      width: 96,
      cell: ({ name, manifest }) => (
        <>
          <EditAction inRow of={of} manifest={manifest} />
          <DeleteAction
            inRow
            name={name}
            blocked={blocked}
            consequence="Nobody can choose it any more, and jobs that used it cannot be run again."
            run={() => remove(name)}
          />
        </>
      ),
    },
  ];
  return (
    <ListTable
      noun={of.noun}
      list={list}
      query={query}
      select={(data) => localPage(select(data), list.variables)}
      columns={columns}
      rowKey={({ name }) => name}
      create={<CreateAction of={of} />}
      empty={<Empty action={<CreateAction of={of} />}>No job can run until there is an {of.noun}.</Empty>}
    />
  );
}

export function InstanceTypesTab(): ReactElement {
  return (
    <CatalogTable
      of={instanceTypeKind}
      select={(data) => data.instanceTypes}
      remove={(name) => api.request(DeleteInstanceType, { name })}
      column={{ header: 'Reserves', cell: ({ resources }) => formatResources(resources) }}
    />
  );
}

export function ImagesTab(): ReactElement {
  return (
    <CatalogTable
      of={imageKind}
      select={(data) => data.images}
      remove={(name) => api.request(DeleteImage, { name })}
      column={{
        header: 'Requirements',
        cell: ({ requirements }) => <code title={requirements.join('\n')}>{requirements.join(', ')}</code>,
      }}
    />
  );
}
