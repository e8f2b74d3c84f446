import { Autocomplete, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { graphql, type ResultOf } from '@slipway/client/graphql';
import { IconPlus } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { api, Paging, useApi } from '@/api/api.ts';
import { manifestOf } from '@/lib/manifest.ts';
import { groupRoute, projectRoutes } from '@/lib/routes.ts';
import { cliLine, flag } from '@/lib/shell.ts';
import { DeleteAction, DialogAction } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { DialogForm } from '@/ui/form/form.tsx';
import { required, useSubmit } from '@/ui/form/use-submit.ts';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, createdColumn, RowName } from '@/ui/table/table.tsx';
import { byName, type CommonField, useList } from '@/ui/table/use-list.ts';
import { TextLink } from '@/ui/text.tsx';

const Projects = graphql(
  `
  query Projects($search: String, $sort: Sort, $first: Int, $after: String, $last: Int, $before: String) {
    projects(search: $search, sort: $sort, first: $first, after: $after, last: $last, before: $before) {
      totalCount pageInfo { ...Paging } nodes { name description createdAt group { name canManageMembers } }
    }
  }
`,
  [Paging],
);
const GroupNames = graphql(
  'query GroupNames($search: String) { groups(first: 20, search: $search) { nodes { name } } }',
);
const CreateProject = graphql(
  'mutation CreateProject($input: CreateProjectInput!) { createProject(input: $input) { project { id } } }',
);
const DeleteProject = graphql(
  'mutation DeleteProject($name: String!) { deleteProject(input: { name: $name }) { name } }',
);

function ProjectDialog({ onClose }: { onClose: () => void }): ReactElement {
  const form = useForm({
    initialValues: { name: '', group: '', description: '' },
    validate: { name: required('Give the project a name.'), group: required('Choose the group that owns it.') },
  });
  const [name, group, description] = [
    form.values.name.trim(),
    form.values.group.trim(),
    form.values.description.trim() || undefined,
  ];
  const groups = useApi(GroupNames, { search: group || undefined }, { smooth: true }).data?.groups.nodes;
  const submission = useSubmit(form, () =>
    api.request(CreateProject, { input: { name, group, description } }).then(onClose),
  );
  return (
    <DialogForm
      title="New project"
      verb="Create project"
      onClose={onClose}
      submission={submission}
      manifest={manifestOf('Project', { name }, { group, description })}
      command={cliLine(
        'project',
        'create',
        name || 'NAME',
        '--group',
        group || 'GROUP',
        ...flag('description', description),
      )}
    >
      <TextInput label="Name" placeholder="churn" autoComplete="off" data-autofocus {...form.getInputProps('name')} />
      <Autocomplete
        label="Group"
        description="Its members work in the project, within its quota."
        data={groups?.map((found) => found.name)}
        {...form.getInputProps('group')}
      />
      <TextInput label="Description" autoComplete="off" {...form.getInputProps('description')} />
    </DialogForm>
  );
}

const columns: Column<ResultOf<typeof Projects>['projects']['nodes'][number], CommonField>[] = [
  {
    header: 'Name',
    sort: 'NAME',
    cell: ({ name, description }) => (
      <RowName href={projectRoutes(name).home} detail={description}>
        {name}
      </RowName>
    ),
  },
  { header: 'Group', cell: ({ group }) => <TextLink href={groupRoute(group.name)}>{group.name}</TextLink> },
  createdColumn,
  {
    header: '',
    width: 60,
    cell: ({ name, group }) => (
      <DeleteAction
        inRow
        name={name}
        blocked={!group.canManageMembers && "Only the group's admins may do this."}
        consequence="Only a project that holds nothing can be deleted."
        run={() => api.request(DeleteProject, { name })}
      />
    ),
  },
];

export function ProjectsTab(): ReactElement {
  const list = useList({ ...byName, prefix: 'projects.' });
  const query = useApi(Projects, list.variables, { smooth: true });
  const create = (
    <DialogAction look="small" icon={IconPlus} dialog={(close) => <ProjectDialog onClose={close} />}>
      New project
    </DialogAction>
  );
  return (
    <ListTable
      noun="project"
      list={list}
      query={query}
      select={(data) => data.projects}
      columns={columns}
      rowKey={({ name }) => name}
      create={create}
      empty={<Empty action={create}>A project holds a team's jobs, pipelines, files, models and deployments.</Empty>}
    />
  );
}
