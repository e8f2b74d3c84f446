import { graphql } from '@slipway/client/graphql';

export const Start = graphql(
  'mutation Start($input: StartDeploymentInput!) { startDeployment(input: $input) { deployment { id } } }',
);
export const Stop = graphql(
  'mutation Stop($input: StopDeploymentInput!) { stopDeployment(input: $input) { deployment { id } } }',
);
export const Restart = graphql(
  'mutation Restart($input: RestartDeploymentInput!) { restartDeployment(input: $input) { deployment { id } } }',
);
export const Promote = graphql(
  'mutation Promote($input: PromoteDeploymentInput!) { promoteDeployment(input: $input) { deployment { id } } }',
);
export const RollBack = graphql(
  'mutation RollBack($input: RollBackDeploymentInput!) { rollBackDeployment(input: $input) { deployment { id } } }',
);
export const Configure = graphql(
  'mutation Configure($input: ConfigureDeploymentInput!) { configureDeployment(input: $input) { deployment { id } } }',
);
export const Delete = graphql(
  'mutation DeleteDeployment($input: DeleteDeploymentInput!) { deleteDeployment(input: $input) { name } }',
);
