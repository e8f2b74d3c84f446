import { notifications } from '@mantine/notifications';
import { graphql, type ResultOf } from '@slipway/client/graphql';
import { messageOf } from '@slipway/specs/errors';
import { useRouter } from 'next/navigation';
import { useEffect } from 'react';
import { api } from '@/api/api.ts';
import { projectRoutes } from '@/lib/routes.ts';

const Numbers = graphql(`
  query ExperimentNumbers($project: String!, $after: String) {
    project(name: $project) {
      experiments(first: 200, after: $after) { pageInfo { hasNextPage endCursor } nodes { name mlflowId } }
    }
  }
`);

async function routeTo(project: string, mlflowId: string, after: string | null = null): Promise<string> {
  const answer: ResultOf<typeof Numbers> = await api.request(Numbers, { project, after });
  const { nodes, pageInfo } = answer.project.experiments;
  const found = nodes.find((experiment) => experiment.mlflowId === mlflowId);
  if (found) return projectRoutes(project).experiment(found.name);
  if (pageInfo.hasNextPage) return routeTo(project, mlflowId, pageInfo.endCursor);
  throw new Error(`No experiment here has the id ${mlflowId}. It may have been deleted.`);
}

/** Follows the links that MLflow's client prints, which end like `#/experiments/1/runs/<id>`. */
export function useMlflowLink(project: string): void {
  const router = useRouter();
  useEffect(() => {
    const [, experiment, run] = /^#\/experiments\/(\d+)(?:\/runs\/(\w+))?/.exec(window.location.hash) ?? [];
    if (!experiment) return;
    let isWanted = true;
    (run ? Promise.resolve(projectRoutes(project).experimentRun(run)) : routeTo(project, experiment)).then(
      (route) => isWanted && router.replace(route),
      (error) => notifications.show({ color: 'red', title: 'That link leads nowhere', message: messageOf(error) }),
    );
    return () => {
      isWanted = false;
    };
  }, [project, router]);
}
