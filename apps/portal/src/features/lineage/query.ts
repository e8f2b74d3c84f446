import { graphql, type ResultOf } from '@slipway/client/graphql';
import {
  IconBox,
  IconCode,
  IconDatabase,
  IconFlask,
  IconPlayerPlay,
  IconRocket,
  IconSchema,
  type TablerIcon,
} from '@tabler/icons-react';
import { type ProjectRoutes, withQuery } from '@/lib/routes.ts';
import type { Tone } from '@/ui/status/states.ts';

export const LineageQuery = graphql(`
  query Lineage($project: String!, $id: ID!, $limit: Int) {
    lineage(project: $project, id: $id, limit: $limit) {
      isCut
      edges { source target input }
      nodes {
        id kind label isFocus
        datasetVersion { version dataset { name } }
        modelVersion { version model { name } }
        step { run { id } }
        revision { number deployment { name } }
      }
    }
  }
`);

export type Lineage = ResultOf<typeof LineageQuery>['lineage'];
export type LineageNode = Lineage['nodes'][number];

export const nodeKinds: Record<LineageNode['kind'], { label: string; icon: TablerIcon; tone: Tone }> = {
  DATASET_VERSION: { label: 'Dataset', icon: IconDatabase, tone: 'warning' },
  CODE: { label: 'Code', icon: IconCode, tone: 'neutral' },
  JOB: { label: 'Job', icon: IconPlayerPlay, tone: 'info' },
  STEP: { label: 'Step', icon: IconSchema, tone: 'info' },
  EXPERIMENT_RUN: { label: 'Experiment run', icon: IconFlask, tone: 'info' },
  MODEL_VERSION: { label: 'Model', icon: IconBox, tone: 'accent' },
  DEPLOYMENT_REVISION: { label: 'Deployment', icon: IconRocket, tone: 'success' },
};

/** Code has no page of its own, so it leads to all that it was used for. */
export function pageOf(node: LineageNode, routes: ProjectRoutes): string {
  const { id, kind, datasetVersion, modelVersion, step, revision } = node;
  if (datasetVersion) return routes.dataset(datasetVersion.dataset.name, datasetVersion.version);
  if (modelVersion) return routes.model(modelVersion.model.name, modelVersion.version);
  if (step) return routes.run(step.run.id, id);
  if (revision)
    return withQuery(routes.deployment(revision.deployment.name), { tab: 'revisions', revision: `${revision.number}` });
  if (kind === 'JOB') return routes.job(id);
  return kind === 'EXPERIMENT_RUN' ? routes.experimentRun(id) : routes.lineage(id);
}
