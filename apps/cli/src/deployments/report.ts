import { Argument, type Command } from 'commander';
import { type Deployment, getDeployment, nextStepOf } from '../kinds/deployments.ts';
import type { Session } from '../session.ts';
import { printable } from '../terminal/text.ts';
import { awaitDeployment, type Expectation } from '../waiting.ts';

export interface WaitFlag {
  wait?: boolean;
}

export const WAIT_HELP = 'wait until it is ready or waits to be promoted, and fail if it does not get there';

/** A command whose first argument is a deployment, with or without `deployment/`. */
export function onDeployment(parent: Command, name: string, description: string): Command {
  const argument = new Argument('<deployment>', 'its name').argParser((target) => target.replace(/^deployment\//, ''));
  return parent.command(name).description(description).addArgument(argument);
}

function describe(deployment: Deployment): string {
  const { name, state, reason, message, revision, url, memoryBudget, mismatches } = deployment;
  const call = memoryBudget ? `Deploy a model on it with --server ${name}.` : `POST ${url}/infer`;
  return [
    `deployment/${name} ${state} (revision ${revision})`,
    reason && state !== 'FAILED' && printable(message ?? ''),
    nextStepOf(deployment),
    mismatches.length > 0 && `Some packages are not those that the model asks for. See: slipway get deployment ${name}`,
    !state.startsWith('STOP') && call,
  ]
    .filter(Boolean)
    .join('\n');
}

/** Prints how a deployment stands after a command, or with `--wait` how it ends up. */
export async function report(session: Session, name: string, { wait }: WaitFlag, expected: Expectation): Promise<void> {
  const { client, project, output } = session;
  output.result(
    await (wait ? awaitDeployment(session, name, expected) : getDeployment(client, project, name)),
    describe,
  );
}
