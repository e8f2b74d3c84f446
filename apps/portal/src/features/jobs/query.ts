import { graphql, type ResultOf } from '@slipway/client/graphql';
import { DatasetRef, ModelRef } from '../lineage/links.tsx';
import { FiredBy } from '../triggers/fired-by.tsx';

export const JobQuery = graphql(
  `
  query Job($id: ID!) {
    job(id: $id) {
      id name commandLine state reason message exitCode canCancel image instanceType timeoutSeconds retries manifest
      priority queuePosition isBorrowing volumes createdAt admittedAt startedAt finishedAt outputsExpiredAt
      project { name }
      createdBy { username }
      rerunOf { id }
      firing { ...FiredBy }
      source { fileCount archiveUrl }
      inputs { name uri }
      outputs { name type uri tree { archiveUrl fileCount size files(first: 1) { nodes { url } } } }
      experimentRuns { id name } modelVersions { ...ModelRef }
      inputDatasetVersions { ...DatasetRef } datasetVersions { ...DatasetRef }
      workload { id state logUrl resources { cpu memory gpu } attempts { number } }
    }
  }
`,
  [FiredBy, DatasetRef, ModelRef],
);

export type Job = ResultOf<typeof JobQuery>['job'];
