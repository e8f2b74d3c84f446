import { graphql } from '@slipway/client/graphql';
import { IconBolt, IconPencil, IconPlayerPause, IconPlayerPlay, IconPlayerStop, IconRepeat } from '@tabler/icons-react';
import type { ReactElement, ReactNode } from 'react';
import { api } from '@/api/api.ts';
import { useProject } from '@/shell/project.tsx';
import { Action, DeleteAction, DialogAction } from '@/ui/action.tsx';
import type { Trigger } from './query.ts';
import { RerunDialog } from './rerun.tsx';
import { runNow, SampleEventDialog } from './run-now.tsx';
import { hasLastSlot } from './words.ts';

const Pause = graphql('mutation Pause($input: PauseTriggerInput!) { pauseTrigger(input: $input) { trigger { id } } }');
const Resume = graphql(
  'mutation Resume($input: ResumeTriggerInput!) { resumeTrigger(input: $input) { trigger { id } } }',
);
const Kill = graphql('mutation Kill($input: KillTriggerInput!) { killTrigger(input: $input) { trigger { id } } }');
const Delete = graphql('mutation Delete($input: DeleteTriggerInput!) { deleteTrigger(input: $input) { name } }');

const isKilled = ({ state }: Trigger): boolean => state === 'KILLED' || state === 'PENDING_KILL';
const isActive = ({ state }: Trigger): boolean => state === 'RUNNING' || state === 'PAUSED' || state === 'INVALID';

export function whyNotEditable(trigger: Trigger): string | false {
  if (trigger.isDeclared) return `It is declared by the pipeline "${trigger.pipeline}". Change it there.`;
  if (trigger.kind === 'RERUN') return 'A rerun cannot be changed. Make another.';
  return isKilled(trigger) && 'It was killed, and stays so. Delete it and create it again.';
}

function whyNotDeletable(trigger: Trigger): string | false {
  if (trigger.state === 'PENDING_KILL') return 'It is still stopping its runs.';
  return trigger.isDeclared && isActive(trigger) && `The pipeline "${trigger.pipeline}" declares it. Remove it there.`;
}

/** One that has failed can only go on with slots that got no run. Of many failures, the API tells. */
function whyNotResumable({ state, progress, failures: { nodes } }: Trigger): string | false {
  const haveRun = nodes.length === progress.failed && nodes.every(({ startedAt }) => startedAt);
  return state === 'FAILED' && haveRun && 'Each slot has had its run. Rerun those that failed.';
}

function RunNow({ trigger }: { trigger: Trigger }): ReactElement {
  const { project, readOnly } = useProject();
  const why = isKilled(trigger)
    ? 'It was killed.'
    : trigger.state === 'INVALID' && 'It cannot fire while it is invalid.';
  const action = { icon: IconBolt, blocked: readOnly || why, children: 'Run now' };
  return trigger.kind === 'EVENT' ? (
    <DialogAction {...action} dialog={(close) => <SampleEventDialog trigger={trigger} onClose={close} />} />
  ) : (
    <Action {...action} run={() => runNow({ project, name: trigger.name })} />
  );
}

function Edit({ trigger }: { trigger: Trigger }): ReactNode {
  const { routes, readOnly } = useProject();
  if (trigger.isDeclared && trigger.pipeline)
    return <Action href={`${routes.pipeline(trigger.pipeline)}?tab=manifest`}>Show in its pipeline</Action>;
  return (
    <Action icon={IconPencil} blocked={readOnly || whyNotEditable(trigger)} href={routes.editTrigger(trigger.name)}>
      Edit
    </Action>
  );
}

export function TriggerActions({ trigger }: { trigger: Trigger }): ReactElement {
  const { project, routes, readOnly } = useProject();
  const { name, state, progress } = trigger;
  const input = { project, name };
  return (
    <>
      <DeleteAction
        name={name}
        after={routes.triggers}
        blocked={readOnly || whyNotDeletable(trigger)}
        consequence="It fires no more, and its record of firings is gone for good. Its runs stay, and live ones go on."
        run={() => api.request(Delete, { input })}
      />
      {isActive(trigger) && (
        <Action
          icon={IconPlayerStop}
          blocked={readOnly}
          run={() => api.request(Kill, { input })}
          confirm={{
            title: `Kill ${name}?`,
            consequence:
              'This stops its runs and jobs, and it never fires again. To let them finish, pause it instead.',
            verb: 'Kill trigger',
          }}
        >
          Kill
        </Action>
      )}
      <Edit trigger={trigger} />
      {(state === 'RUNNING' || state === 'INVALID') && (
        <Action icon={IconPlayerPause} blocked={readOnly} run={() => api.request(Pause, { input })}>
          Pause
        </Action>
      )}
      {(state === 'PAUSED' || state === 'INVALID' || state === 'FAILED') && (
        <Action
          look={state === 'PAUSED' ? 'primary' : 'plain'}
          icon={IconPlayerPlay}
          blocked={readOnly || whyNotResumable(trigger)}
          run={() => api.request(Resume, { input })}
        >
          Resume
        </Action>
      )}
      {!hasLastSlot(trigger) && <RunNow trigger={trigger} />}
      {progress.failed + progress.cancelled > 0 && (
        <DialogAction
          look={state === 'FAILED' ? 'primary' : 'plain'}
          icon={IconRepeat}
          blocked={readOnly}
          dialog={(close) => (
            <RerunDialog
              trigger={trigger}
              runs={trigger.failures.nodes.flatMap(({ run }) => run ?? [])}
              onClose={close}
            />
          )}
        >
          Rerun failed
        </DialogAction>
      )}
    </>
  );
}
