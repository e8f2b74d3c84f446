import { graphql, type ResultOf } from '@slipway/client/graphql';

export const DeploymentQuery = graphql(`
  query Deployment($project: String!, $name: String!) {
    project(name: $project) {
      deployment(name: $name) {
        name state reason message url readyReplicas replicas { min } device manifest follows followProblem
        servingRevision { id number workload { replicas { name ready restarts message } } }
        revision {
          id number modelUri runtime instanceType allowCpuFallback readyTimeoutSeconds createdAt
          createdBy { username }
          batching { maxSize maxWaitMs }
          env { name value secret key }
          modelVersion { version model { name } }
          workload {
            id state logUrl priority queuePosition volumes resources { cpu memory gpu } replicas { name ready restarts message }
          }
        }
      }
    }
  }
`);

export type Deployment = ResultOf<typeof DeploymentQuery>['project']['deployment'];
