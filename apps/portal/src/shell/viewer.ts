import { graphql, type ResultOf } from '@slipway/client/graphql';
import { createContext, use } from 'react';

export const ViewerQuery = graphql(`
  query Viewer {
    me { id username displayName email isAdmin hasPassword memberships { role group { name } } }
    projects(first: 1, sort: { field: NAME, direction: ASC }) { nodes { name } }
  }
`);

export type Viewer = ResultOf<typeof ViewerQuery>['me'] & {
  /** The project in the address, else the one last visited, else any. */
  project: string | undefined;
};

export const ViewerContext = createContext<Viewer | null>(null);

export function useViewer(): Viewer {
  const viewer = use(ViewerContext);
  if (!viewer) throw new Error('useViewer needs the shell around it.');
  return viewer;
}

/** Whether they run the platform or one of its groups. */
export function administers(viewer: Viewer): boolean {
  return viewer.isAdmin || managedGroups(viewer).length > 0;
}

/** The groups that they are an admin of. */
export function managedGroups({ memberships }: Viewer): string[] {
  return memberships.filter(({ role }) => role === 'ADMIN').map(({ group }) => group.name);
}

const keyFor = (username: string): string => `slipway.project.${username}`;

export function lastProject(username: string): string | undefined {
  return localStorage.getItem(keyFor(username)) ?? undefined;
}

export function rememberProject(username: string, project: string): void {
  localStorage.setItem(keyFor(username), project);
}

export function forgetProject(username: string, project: string): void {
  if (lastProject(username) === project) localStorage.removeItem(keyFor(username));
}
