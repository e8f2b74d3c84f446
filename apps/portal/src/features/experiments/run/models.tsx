import { IconRocket } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { toName } from '@/lib/format.ts';
import { withQuery } from '@/lib/routes.ts';
import { useProject } from '@/shell/project.tsx';
import { DialogAction } from '@/ui/action.tsx';
import { Panel } from '@/ui/page.tsx';
import { type Column, RowName, Table } from '@/ui/table/table.tsx';
import { Nothing, Tags, TextLink } from '@/ui/text.tsx';
import type { Run } from './query.ts';
import { RegisterDialog } from './register.tsx';

type LoggedModel = Run['loggedModels'][number];

const UNREADY = {
  PENDING: 'Its files are still being saved.',
  FAILED: 'Saving its files failed.',
  READY: false,
} as const;

export function VersionLinks({ of }: { of: Run['modelVersions'] }): ReactElement[] {
  const { routes } = useProject();
  return of.map(({ model: { name }, version }) => (
    <div key={`${name}/${version}`} className="truncate">
      <TextLink href={routes.model(name, version)}>{`${name} v${version}`}</TextLink>
    </div>
  ));
}

function ModelActions({ run, model }: { run: Run; model: LoggedModel }): ReactElement {
  const { routes, readOnly } = useProject();
  const blocked = readOnly || UNREADY[model.state];
  const version = model.modelVersions.at(-1);
  const deploy = {
    look: 'small',
    icon: IconRocket,
    blocked: blocked || (model.runtimes.length === 0 && 'No runtime can serve its files.'),
  } as const;
  const dialog = (deploys: boolean) => (close: () => void) => (
    <RegisterDialog run={run} source={model.uri} deploys={deploys} onClose={close} />
  );
  return (
    <>
      <DialogAction look="small" blocked={blocked} dialog={dialog(false)}>
        Register
      </DialogAction>
      <DialogAction
        {...deploy}
        dialog={dialog(true)}
        href={version && routes.newDeployment({ modelUri: version.uri, name: toName(version.model.name) })}
      >
        Deploy
      </DialogAction>
    </>
  );
}

export function LoggedModels({ run }: { run: Run }): ReactElement {
  const { routes } = useProject();
  const columns: Column<LoggedModel>[] = [
    {
      header: 'Name',
      cell: ({ id, name, state }) => (
        <RowName
          href={withQuery(routes.experimentRun(run.id), { tab: 'artifacts', 'files.of': id })}
          detail={UNREADY[state]}
        >
          {name}
        </RowName>
      ),
    },
    { header: 'Runtimes', secondary: true, cell: ({ runtimes }) => <Tags of={runtimes} /> },
    {
      header: 'Registered as',
      cell: ({ modelVersions }) => (modelVersions.length > 0 ? <VersionLinks of={modelVersions} /> : <Nothing />),
    },
    { header: '', width: 200, cell: (model) => <ModelActions run={run} model={model} /> },
  ];
  return (
    <Panel title="Logged models">
      <Table label="Logged models" columns={columns} rows={run.loggedModels} rowKey={({ id }) => id} />
    </Panel>
  );
}
