import type { Deployment, DeploymentRevision } from '@slipway/db';
import type { DeploymentSpec, Operation, RevisionSpec } from '@slipway/specs';

export function revisionSpecOf({ spec }: Pick<DeploymentRevision, 'spec'>): RevisionSpec {
  return spec as RevisionSpec;
}

export function operationOf({ operation }: Pick<Deployment, 'operation'>): Operation {
  return operation as Operation;
}

/** As its manifest would have it. */
export function wholeSpecOf(deployment: Deployment, revision: DeploymentRevision): DeploymentSpec {
  return { ...revisionSpecOf(revision), ...operationOf(deployment) };
}

/** The fewest that it runs with, while it runs at all. */
export const fewestReplicasOf = ({ replicas }: Operation): number => Math.max(replicas.min, 1);
