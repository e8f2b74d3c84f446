import { graphql, type ResultOf } from '@slipway/client/graphql';
import { useUrlState } from '@/lib/use-url-state.ts';
import { DatasetRef, ModelRef } from '../../lineage/links.tsx';

export const StepQuery = graphql(
  `
  query Step($id: ID!) {
    step(id: $id) {
      id name index item kind state reason message origin cacheMiss fansOut itemCount itemsDone startedAt finishedAt
      outputsExpiredAt run { id }
      experimentRuns { id name } modelVersions { ...ModelRef }
      inputDatasetVersions { ...DatasetRef } datasetVersions { ...DatasetRef }
      calledRun { id name state }
      reusedFrom { id run { id } workload { id state logUrl } }
      outputs {
        name uri isFolder tree { archiveUrl fileCount size files(first: 1) { nodes { path size digest url } } }
      }
      workload {
        id state logUrl queuePosition instanceType resources { cpu memory gpu }
        attempts { number admittedAt startedAt finishedAt exitCode reason message }
      }
    }
  }
`,
  [DatasetRef, ModelRef],
);

export type Step = ResultOf<typeof StepQuery>['step'];

export const hasEnded = ({ state }: Pick<Step, 'state'>): boolean =>
  ['SUCCEEDED', 'FAILED', 'SKIPPED', 'CANCELLED'].includes(state);

/** Chooses a step by its name, or an item by its id. What the address said of the last one's lists goes. */
export function useChooseStep(): (step: string, history?: 'push' | 'replace') => void {
  const [params, update] = useUrlState();
  return (step, history = 'replace') => {
    const outdated = [...params.keys()].filter((key) => /^(output$|files\.|items\.)/.test(key));
    update({ ...Object.fromEntries(outdated.map((key) => [key, null])), step }, history);
  };
}
