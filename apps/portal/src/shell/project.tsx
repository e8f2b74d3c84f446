import { graphql, type ResultOf } from '@slipway/client/graphql';
import { createContext, type ReactElement, type ReactNode, use, useEffect } from 'react';
import { useApi } from '@/api/api.ts';
import { codeOf } from '@/api/errors.ts';
import { projectFeed } from '@/api/use-live.ts';
import { type ProjectRoutes, projectRoutes } from '@/lib/routes.ts';
import { useParam } from '@/lib/use-url-state.ts';
import { Loaded } from '@/ui/loaded.tsx';
import { Live } from './live.tsx';
import { forgetProject, rememberProject, useViewer } from './viewer.ts';

const ProjectQuery = graphql(`
  query CurrentProject($name: String!) { project(name: $name) { name description canWrite group { name } } }
`);

type Found = ResultOf<typeof ProjectQuery>['project'];

export interface CurrentProject {
  project: string;
  group: string;
  description: string | null;
  routes: ProjectRoutes;
  /** Why the viewer may change nothing here, if so. */
  readOnly: string | false;
}

const ProjectContext = createContext<CurrentProject | null>(null);

export function useProject(): CurrentProject {
  const project = use(ProjectContext);
  if (!project) throw new Error('useProject needs a page under /p/<project>.');
  return project;
}

function LiveProject({ found, children }: { found: Found; children: ReactNode }): ReactElement {
  const { name, description, canWrite, group } = found;
  const readOnly =
    !canWrite && `You may only view this project. Ask an admin of group "${group.name}" for the member role.`;
  return (
    <ProjectContext value={{ project: name, group: group.name, description, routes: projectRoutes(name), readOnly }}>
      <Live feed={projectFeed} name={name} />
      {children}
    </ProjectContext>
  );
}

export function ProjectLayout({ children }: { children: ReactNode }): ReactElement {
  const name = useParam('project');
  const { username } = useViewer();
  const query = useApi(ProjectQuery, { name });
  const { isSuccess, error } = query;
  useEffect(() => {
    if (isSuccess) rememberProject(username, name);
    if (codeOf(error) === 'NOT_FOUND') forgetProject(username, name);
  }, [isSuccess, error, username, name]);
  return <Loaded query={query}>{({ project }) => <LiveProject found={project}>{children}</LiveProject>}</Loaded>;
}
