import { graphql, type ResultOf } from '@slipway/client/graphql';
import type { DeploymentSpec } from '@slipway/specs/kinds/deployment';

export const DeploymentQuery = graphql(`
  query Deployment($project: String!, $name: String!) {
    project(name: $project) {
      deployment(name: $name) {
        name state reason message url grpcAddress grpcTls readyReplicas wantedReplicas device manifest follows followProblem
        canPromote rollbackTarget { number }
        hostedModel { memoryBytes loadMs }
        servingRevision { id number }
        routedRevisions { number trafficPercent workload { replicas { name ready restarts message } } }
        revision {
          id number modelUri runtime protocol instanceType memoryBudget createdAt
          createdBy { username }
          server { name }
          batching { maxSize maxWaitMs rowWise }
          modelVersion { version model { name } }
          environment { python mismatches { name wanted installed source reason } }
          workload {
            id state logUrl queuePosition volumes resources { cpu memory gpu } replicas { name ready restarts message }
          }
        }
      }
    }
  }
`);

export type Deployment = ResultOf<typeof DeploymentQuery>['project']['deployment'];

/** With every default filled in. */
export const savedSpecOf = ({ manifest }: Deployment): DeploymentSpec => (manifest as { spec: DeploymentSpec }).spec;
