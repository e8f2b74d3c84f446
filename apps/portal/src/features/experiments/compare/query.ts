import { graphql, type ResultOf } from '@slipway/client/graphql';
import { type Stroke, strokeOf } from '@/ui/charts/colours.ts';
import { RunBasics } from '../table/columns.tsx';

export const ComparedRuns = graphql(
  `
  query ComparedRuns($project: String!, $ids: [ID!]!, $first: Int!) {
    project(name: $project) {
      experimentRuns(ids: $ids, first: $first) {
        nodes {
          ...RunBasics experiment { name } params { key value } tags { key value } metrics { key text step }
          datasets { name digest }
        }
      }
    }
  }
`,
  [RunBasics],
);

type Found = ResultOf<typeof ComparedRuns>['project']['experimentRuns']['nodes'][number];

export type ComparedRun = Found & Stroke & { label: string };

/** In the order of `ids`, each with a colour, and a label that no other has. */
export function arrange(ids: string[], found: Found[]): ComparedRun[] {
  return ids.flatMap((id, index) => {
    const run = found.find((candidate) => candidate.id === id);
    if (!run) return [];
    const isShared = found.some((other) => other !== run && other.name === run.name);
    return [{ ...run, ...strokeOf(index), label: isShared ? `${run.name} (${id.slice(0, 6)})` : run.name }];
  });
}
