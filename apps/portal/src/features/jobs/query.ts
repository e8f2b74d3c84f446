import { graphql, type ResultOf } from '@slipway/client/graphql';
import { FiredBy } from '../triggers/fired-by.tsx';

export const JobQuery = graphql(
  `
  query Job($id: ID!) {
    job(id: $id) {
      id name commandLine state reason message exitCode canCancel image instanceType timeoutSeconds retries manifest
      priority queuePosition isBorrowing volumes createdAt admittedAt startedAt finishedAt
      project { name }
      createdBy { username }
      rerunOf { id }
      firing { ...FiredBy }
      source { fileCount }
      inputs { name uri }
      outputs { name type uri tree { fileCount size files(first: 1) { nodes { url } } } }
      modelVersions { version model { name } }
      workload { id state logUrl resources { cpu memory gpu } attempts { number } }
    }
  }
`,
  [FiredBy],
);

export type Job = ResultOf<typeof JobQuery>['job'];
