import { Text } from '@mantine/core';
import { graphql } from '@slipway/client/graphql';
import { IconArrowUp } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { api, useApi } from '@/api/api.ts';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Panel } from '@/ui/page.tsx';
import { Stat } from '@/ui/stats.tsx';
import { RollBackAction } from './actions.tsx';
import { Promote } from './mutations.ts';
import { type Deployment, savedSpecOf } from './query.ts';
import { TrialFields, TrialReport } from './trial.tsx';

const LiveTrial = graphql(
  `query LiveTrial($project: String!, $name: String!, $number: Int!) {
    project(name: $project) {
      deployment(name: $name) { canary { steps interval } numberedRevision(number: $number) { trafficPercent trial { ...TrialFields } } }
    }
  }`,
  [TrialFields],
);

/** A canary or a shadow that is under way, and the two ways out of it. */
export function RolloutPanel({ deployment }: { deployment: Deployment }): ReactElement {
  const { project, readOnly } = useProject();
  const { name, revision, rollbackTarget, servingRevision } = deployment;
  const { strategy, canary: limits } = savedSpecOf(deployment);
  const { data } = useApi(LiveTrial, { project, name, number: revision.number }, { on: ['DEPLOYMENT'], every: 2000 });
  const { canary, numberedRevision: tried } = data?.project.deployment ?? {};
  const trial = tried?.trial?.endedAt ? undefined : tried?.trial;
  const next = trial ? canary?.steps[trial.step] : undefined;
  const percent = tried?.trafficPercent ?? 0;
  const promote = (fully: boolean) => () => api.request(Promote, { input: { project, name, fully } });
  const actions = (
    <>
      {rollbackTarget && (
        <RollBackAction look="small" name={name} to={rollbackTarget.number}>
          Abort
        </RollBackAction>
      )}
      {next !== undefined && <Action look="small" blocked={readOnly} run={promote(false)}>{`Go to ${next}%`}</Action>}
      <Action
        look="small"
        icon={IconArrowUp}
        blocked={readOnly || (!trial && 'It is not ready yet.')}
        run={promote(true)}
      >
        {next === undefined ? 'Promote' : 'Promote fully'}
      </Action>
    </>
  );
  const pace = canary?.interval
    ? `Each step lasts ${canary.interval}, and then it goes on by itself.`
    : 'It waits for you.';
  const plan = canary
    ? `Revision ${servingRevision?.number} answers the rest. Steps: ${canary.steps.map((step) => `${step}%`).join(', ')}, then all. ${pace}`
    : `Revision ${servingRevision?.number} still gives every answer. Promote the shadow to let it take over.`;
  return (
    <Panel title={`Revision ${revision.number} is a ${strategy}`} actions={actions}>
      {trial ? (
        <>
          <TrialReport trial={trial} limits={limits}>
            {canary && (
              <Stat
                label="Its share"
                note={`step ${Math.min(trial.step, canary.steps.length)} of ${canary.steps.length}`}
                share={percent / 100}
              >
                {`${percent}%`}
              </Stat>
            )}
          </TrialReport>
          <Text size="sm" c="dimmed" px={16} py={10} style={{ borderTop: '1px solid var(--line)' }}>
            {plan}
          </Text>
        </>
      ) : (
        <Empty>It gets its first requests once a replica is ready.</Empty>
      )}
    </Panel>
  );
}
