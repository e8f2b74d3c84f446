import { graphql } from '@slipway/client/graphql';
import { IconRestore, IconTrash } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { api } from '@/api/api.ts';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import { Notice } from '@/ui/notice.tsx';
import { Time } from '@/ui/text.tsx';

const DeleteRuns = graphql(`
  mutation DeleteExperimentRuns($input: DeleteExperimentRunsInput!) { deleteExperimentRuns(input: $input) { ids } }
`);
const RestoreRuns = graphql(`
  mutation RestoreExperimentRuns($input: RestoreExperimentRunsInput!) { restoreExperimentRuns(input: $input) { ids } }
`);

export function DeletedNotice({ subject, at }: { subject: string; at: string }): ReactElement {
  return (
    <Notice tone="warning" title={`This ${subject} was deleted`}>
      That was <Time at={at} />. It can be restored for 30 days from then.
    </Notice>
  );
}

interface RunsProps {
  ids: string[];
  /** What to call them: "3 runs". */
  name: string;
  isDeleted: boolean;
  look?: 'small';
  onDone?: () => void;
}

export function DeleteOrRestore({ ids, name, isDeleted, look, onDone }: RunsProps): ReactElement {
  const { project, readOnly } = useProject();
  const input = { project, ids };
  const common = { look, blocked: readOnly || (ids.length === 0 && 'Select runs first.') };
  return isDeleted ? (
    <Action {...common} key="restore" icon={IconRestore} run={() => api.request(RestoreRuns, { input }).then(onDone)}>
      Restore
    </Action>
  ) : (
    <Action
      {...common}
      key="delete"
      icon={IconTrash}
      run={() => api.request(DeleteRuns, { input }).then(onDone)}
      confirm={{
        title: `Delete ${name}?`,
        consequence: 'A deleted run can be restored for 30 days. Model versions keep their own copies of its files.',
        verb: 'Delete',
      }}
    >
      {look ? `Delete ${ids.length > 0 ? name : 'runs'}` : 'Delete'}
    </Action>
  );
}
