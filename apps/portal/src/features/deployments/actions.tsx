import { IconArrowBackUp, IconPencil, IconPlayerPlay, IconPlayerStop, IconRefresh } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { api } from '@/api/api.ts';
import { useProject } from '@/shell/project.tsx';
import { Action, DeleteAction } from '@/ui/action.tsx';
import { Delete, Restart, RollBack, Start, Stop } from './mutations.ts';
import type { Deployment } from './query.ts';

interface RollBackProps {
  name: string;
  to: number;
  look?: 'small';
  children: string;
}

export function RollBackAction({ name, to, look, children }: RollBackProps): ReactElement {
  const { project, readOnly } = useProject();
  return (
    <Action
      look={look}
      icon={IconArrowBackUp}
      blocked={readOnly}
      run={() => api.request(RollBack, { input: { project, name, revision: to } })}
      confirm={{
        title: `Roll ${name} back to revision ${to}?`,
        consequence: 'That revision serves again, with the very files that it had. Scaling and endpoint settings stay.',
        verb: 'Roll back',
      }}
    >
      {children}
    </Action>
  );
}

export function DeploymentActions({ deployment }: { deployment: Deployment }): ReactElement {
  const { project, routes, readOnly } = useProject();
  const { name, state, revision, rollbackTarget, canPromote } = deployment;
  const input = { project, name };
  const stopped = state === 'STOPPED' || state === 'STOPPING';
  const whatStops = revision.memoryBudget ? 'The models that it hosts stop' : 'Its endpoint stops';
  return (
    <>
      <DeleteAction
        name={name}
        after={routes.deployments}
        blocked={readOnly}
        consequence="Its endpoint stops answering, and its revisions and logs are gone for good. The model stays."
        run={() => api.request(Delete, { input })}
      />
      {!stopped && (
        <Action
          icon={IconPlayerStop}
          blocked={readOnly}
          run={() => api.request(Stop, { input })}
          confirm={{
            title: `Stop ${name}?`,
            consequence: `${whatStops} answering and its quota is freed. You can start it again.`,
            verb: 'Stop',
          }}
        >
          Stop
        </Action>
      )}
      {stopped || state === 'FAILED' ? (
        <Action icon={IconPlayerPlay} blocked={readOnly} run={() => api.request(Start, { input })}>
          {stopped ? 'Start' : 'Start again'}
        </Action>
      ) : (
        <Action
          icon={IconRefresh}
          blocked={readOnly}
          run={() => api.request(Restart, { input })}
          confirm={{
            title: `Restart ${name}?`,
            consequence: 'A new revision of the same spec is rolled out, with what its URI and its secrets hold now.',
            verb: 'Restart',
          }}
        >
          Restart
        </Action>
      )}
      {rollbackTarget && !canPromote && (
        <RollBackAction name={name} to={rollbackTarget.number}>
          Roll back
        </RollBackAction>
      )}
      <Action icon={IconPencil} blocked={readOnly} href={routes.editDeployment(name)}>
        Edit
      </Action>
    </>
  );
}
