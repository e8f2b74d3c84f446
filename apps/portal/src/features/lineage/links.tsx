/** Links between the things of a lineage, for the facts on their pages. */
import { type FragmentOf, graphql } from '@slipway/client/graphql';
import { IconSitemap } from '@tabler/icons-react';
import type { ReactElement, ReactNode } from 'react';
import type { ProjectRoutes } from '@/lib/routes.ts';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import { TextLink } from '@/ui/text.tsx';

export const DatasetRef = graphql('fragment DatasetRef on DatasetVersion { version dataset { name } }');
export const ModelRef = graphql('fragment ModelRef on ModelVersion { version model { name } }');

const MOST_LINKS = 8;

function linkList(links: { href: string; label: string }[]): ReactNode {
  if (links.length === 0) return null;
  return (
    <>
      {links.slice(0, MOST_LINKS).map(({ href, label }) => (
        <div key={href}>
          <TextLink href={href}>{label}</TextLink>
        </div>
      ))}
      {links.length > MOST_LINKS && <span className="muted">The lineage has more.</span>}
    </>
  );
}

export function datasetLinks(versions: FragmentOf<typeof DatasetRef>[], routes: ProjectRoutes): ReactNode {
  return linkList(
    versions.map(({ dataset: { name }, version }) => ({
      href: routes.dataset(name, version),
      label: `${name} v${version}`,
    })),
  );
}

export function modelLinks(versions: FragmentOf<typeof ModelRef>[], routes: ProjectRoutes): ReactNode {
  return linkList(
    versions.map(({ model: { name }, version }) => ({
      href: routes.model(name, version),
      label: `${name} v${version}`,
    })),
  );
}

interface Task {
  inputDatasetVersions: FragmentOf<typeof DatasetRef>[];
  datasetVersions: FragmentOf<typeof DatasetRef>[];
  modelVersions: FragmentOf<typeof ModelRef>[];
  experimentRuns: { id: string; name: string }[];
}

/** What a job or a step read, and what came of it. */
export function taskFacts(task: Task, routes: ProjectRoutes): Record<string, ReactNode> {
  const runs = task.experimentRuns.map(({ id, name }) => ({ href: routes.experimentRun(id), label: name }));
  return {
    Data: datasetLinks(task.inputDatasetVersions, routes),
    [runs.length > 1 ? 'Experiment runs' : 'Experiment run']: linkList(runs),
    Models: modelLinks(task.modelVersions, routes),
    'Data made': datasetLinks(task.datasetVersions, routes),
  };
}

export function LineageAction({ of, look }: { of: string; look?: 'small' }): ReactElement {
  return (
    <Action look={look} icon={IconSitemap} href={useProject().routes.lineage(of)}>
      Lineage
    </Action>
  );
}
