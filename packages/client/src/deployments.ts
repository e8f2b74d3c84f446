import type { Operation } from '@slipway/specs/kinds/deployment-operation';
import type { graphql } from './graphql.ts';

type ConfigureInput = ReturnType<typeof graphql.scalar<'ConfigureDeploymentInput'>>;

/** The API spells `blueGreen` as BLUE_GREEN. Null stays null. */
const enumOf = (choice: string | undefined): string | undefined =>
  choice?.replace(/[A-Z]/g, '_$&').toUpperCase() ?? choice;

/** From a merge patch in a manifest's words. */
export function toConfigureInput(project: string, name: string, patch: Partial<Operation>): ConfigureInput {
  const { strategy, endpoint, ...rest } = patch;
  const spelled = {
    strategy: enumOf(strategy),
    endpoint: endpoint && { ...endpoint, access: enumOf(endpoint.access) },
  };
  return { project, name, ...rest, ...spelled } as ConfigureInput;
}
