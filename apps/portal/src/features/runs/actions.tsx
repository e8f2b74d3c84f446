import { graphql } from '@slipway/client/graphql';
import { IconPlayerStop, IconPlayerTrackNext, IconRepeat } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { api } from '@/api/api.ts';
import { useProject } from '@/shell/project.tsx';
import { Action, DeleteAction } from '@/ui/action.tsx';
import type { Run } from './query.ts';

const CancelRun = graphql('mutation CancelRun($id: ID!) { cancelRun(input: { id: $id }) { run { id } } }');
const DeleteRun = graphql('mutation DeleteRun($id: ID!) { deleteRun(input: { id: $id }) { id } }');

function cancelling({ steps }: Run): string {
  const handlers = steps.filter(({ isExitHandler }) => isExitHandler);
  if (handlers.some(({ state }) => state !== 'PENDING')) return 'Only its exit handlers are left, and they are ended.';
  const after = handlers.length > 0 ? ', and then its exit handlers run' : '';
  return `Its steps are ended${after}. What has succeeded is kept, so you can resume it.`;
}

export function RunActions({ run }: { run: Run }): ReactElement {
  const { routes } = useProject();
  const { id, name, state, finishedAt, caller } = run;
  return (
    <>
      {finishedAt ? (
        <DeleteAction
          name={id}
          after={routes.runs}
          consequence="Its logs, outputs and called runs are gone for good. Runs that reused its results keep them."
          run={() => api.request(DeleteRun, { id })}
          blocked={caller !== null && 'It is a step of another run. Delete that one.'}
        />
      ) : (
        <Action
          icon={IconPlayerStop}
          blocked={state === 'STOPPING' && 'It is already being ended.'}
          run={() => api.request(CancelRun, { id })}
          confirm={{ title: `Cancel this run of ${name}?`, consequence: cancelling(run), verb: 'Cancel run' }}
        >
          Cancel
        </Action>
      )}
      <Action icon={IconRepeat} href={routes.newRun({ again: id })}>
        Run again
      </Action>
      {finishedAt && (
        <Action
          look={state === 'SUCCEEDED' ? 'plain' : 'primary'}
          icon={IconPlayerTrackNext}
          href={routes.newRun({ resume: id })}
        >
          Resume
        </Action>
      )}
    </>
  );
}
