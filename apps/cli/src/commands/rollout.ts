import { graphql, type ResultOf } from '@slipway/client';
import type { Command } from 'commander';
import { action } from '../command.ts';
import { countColumns } from '../deployments/counts.ts';
import { onDeployment, report, WAIT_HELP, type WaitFlag } from '../deployments/report.ts';
import { wholeNumber } from '../flags.ts';
import { type Deployment, getDeployment, nextStepOf } from '../kinds/deployments.ts';
import type { Session } from '../session.ts';
import { table } from '../terminal/table.ts';
import { printable } from '../terminal/text.ts';
import { awaitDeployment } from '../waiting.ts';
import { addHistory } from './rollout-history.ts';

const Rollout = graphql(`
  query Rollout($project: String!, $name: String!) {
    project(name: $project) {
      deployment(name: $name) {
        canPromote rollbackTarget { number }
        routedRevisions { number trafficPercent modelUri }
        revision {
          trial {
            isShadow step startedAt endedAt requests errors refused p50Ms p95Ms p99Ms
            agreement { compared agreed rate skipped disagreements { requestId difference } }
          }
        }
      }
    }
  }
`);
const Promote = graphql(
  'mutation Promote($input: PromoteDeploymentInput!) { promoteDeployment(input: $input) { deployment { id } } }',
);
const RollBack = graphql(
  'mutation RollBack($input: RollBackDeploymentInput!) { rollBackDeployment(input: $input) { deployment { state } } }',
);

type Facts = ResultOf<typeof Rollout>['project']['deployment'];
type Trial = NonNullable<Facts['revision']['trial']>;

function describeTrial(trial: Trial): string[] {
  const title = trial.isShadow ? 'SHADOW' : 'CANARY';
  const counts = table([trial], {
    [title]: ({ isShadow, step }) => (isShadow ? 'copies' : `step ${step}`),
    ...countColumns,
  });
  if (!trial.agreement) return [counts];
  const { compared, agreed, rate, skipped, disagreements } = trial.agreement;
  // Rounded down, so that 100% means all.
  const share = rate === null ? '' : ` (${Math.floor(rate * 1000) / 10}%)`;
  const left = skipped > 0 ? ` ${skipped} copies were left out, because the shadow had fallen behind.` : '';
  const latest = table(disagreements, {
    REQUEST: ({ requestId }) => requestId,
    DIFFERENCE: ({ difference }) => difference,
  });
  return [counts, `${agreed} of ${compared} answers agree${share}.${left}`, disagreements.length > 0 ? latest : ''];
}

function describeStatus(deployment: Deployment, { routedRevisions, revision: { trial } }: Facts): string {
  const { name, state, revision, message } = deployment;
  const shares = table(routedRevisions, {
    REVISION: ({ number }) => number,
    TRAFFIC: ({ trafficPercent }) => `${trafficPercent ?? 0}%`,
    MODEL: ({ modelUri }) => modelUri,
  });
  return [
    `deployment/${name} ${state} (revision ${revision})\n${printable(message ?? '')}`.trim(),
    routedRevisions.length > 0 && shares,
    ...(trial && !trial.endedAt ? describeTrial(trial) : []),
    nextStepOf(deployment),
  ]
    .filter(Boolean)
    .join('\n\n');
}

async function status(session: Session, name: string, { wait }: WaitFlag): Promise<void> {
  const { client, project, output } = session;
  const deployment = await (wait ? awaitDeployment(session, name, 'newest') : getDeployment(client, project, name));
  const facts = (await client.request(Rollout, { project, name })).project.deployment;
  const { state, reason, message, revision } = deployment;
  const { canPromote, rollbackTarget, routedRevisions } = facts;
  const rollout = {
    canPromote,
    rollbackTarget: rollbackTarget?.number ?? null,
    routedRevisions,
    trial: facts.revision.trial,
  };
  output.result({ name, state, reason, message, revision, ...rollout }, describeStatus(deployment, facts));
}

async function promote(session: Session, name: string, flags: WaitFlag & { fully?: boolean }): Promise<void> {
  await session.client.request(Promote, { input: { project: session.project, name, fully: flags.fully } });
  await report(session, name, flags, 'newest');
}

async function undo(session: Session, name: string, flags: WaitFlag & { toRevision?: number }): Promise<void> {
  const input = { project: session.project, name, revision: flags.toRevision };
  const { state } = (await session.client.request(RollBack, { input })).rollBackDeployment.deployment;
  await report(session, name, flags, state.startsWith('STOP') ? 'stopped' : 'serving');
}

export function addRollout(program: Command): void {
  const rollout = program.command('rollout').description("follow and steer a deployment's revisions");
  onDeployment(rollout, 'status', "show each revision's share, and how a canary or a shadow fares")
    .option('--wait', WAIT_HELP)
    .action(action(status));
  onDeployment(rollout, 'promote', 'take a canary to its next step, or let it or a shadow take over')
    .option('--fully', 'leave out the steps that remain')
    .option('--wait', WAIT_HELP)
    .action(action(promote));
  onDeployment(rollout, 'undo', 'call off a rollout, or return to the revision that served before')
    .alias('abort')
    .option('--to-revision <number>', 'return to this one', wholeNumber)
    .option('--wait', WAIT_HELP)
    .action(action(undo));
  addHistory(rollout);
}
