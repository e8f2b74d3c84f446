import { graphql } from '@slipway/client';
import type { Command } from 'commander';
import { action } from '../command.ts';
import type { Session } from '../session.ts';
import { say, shellQuote } from '../terminal/text.ts';

const ProjectName = graphql('query ProjectName($name: String!) { project(name: $name) { name } }');

async function env({ client, url, token, project, output }: Session): Promise<void> {
  // So that a wrong project or an expired token fails here, and not in the middle of a script.
  const { name } = (await client.request(ProjectName, { name: project })).project;
  // The address that this machine reaches, which behind a tunnel is not the server's public one.
  const variables = { MLFLOW_TRACKING_URI: `${url}/mlflow/${name}`, MLFLOW_TRACKING_TOKEN: token };
  const lines = Object.entries(variables).map(([variable, value]) => `export ${variable}=${shellQuote(value)}`);
  output.result(variables, lines.join('\n'));
  if (process.stdout.isTTY)
    say('The token is a secret: whoever has it acts as you. To set both, run: eval "$(slipway mlflow env)"');
}

export function addMlflow(program: Command): void {
  program
    .command('mlflow')
    .description("connect MLflow's client to a project")
    .command('env')
    .summary('print export lines for MLFLOW_TRACKING_URI and your token, which is a secret')
    .description(
      'Prints export lines for MLFLOW_TRACKING_URI and MLFLOW_TRACKING_TOKEN, for: eval "$(slipway mlflow env)"\n' +
        'The token is the one that you are signed in with. It is a secret, so keep it out of logs and repositories.',
    )
    .action(action(env));
}
