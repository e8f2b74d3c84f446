import { useSearchParams } from 'next/navigation';
import type { ReactElement } from 'react';
import { useApi } from '@/api/api.ts';
import { numberIn, useParam } from '@/lib/use-url-state.ts';
import { useProject } from '@/shell/project.tsx';
import { Loaded, Loading } from '@/ui/loaded.tsx';
import { Page } from '@/ui/page.tsx';
import { draftOfJob, EarlierJob } from '../../jobs/earlier.ts';
import { whyNotEditable } from '../actions.tsx';
import { specOf, TriggerQuery } from '../query.ts';
import { draftOfTrigger, type TriggerDraft } from './draft.ts';
import { TriggerForm } from './form.tsx';

/** The address may name a pipeline to start, or a job to repeat. */
export function NewTriggerPage(): ReactElement {
  const { routes } = useProject();
  const params = useSearchParams();
  const id = params.get('job') ?? '';
  const earlier = useApi(EarlierJob, { id }, { enabled: id !== '' });
  const blank = draftOfTrigger('', {
    pipeline: params.get('pipeline') ?? undefined,
    revision: numberIn(params, 'revision'),
    timeZone: Intl.DateTimeFormat().resolvedOptions().timeZone,
  });
  const view = (initial: TriggerDraft, earlierTreeId?: string): ReactElement => (
    <Page title="New trigger" crumbs={[{ label: 'Triggers', href: routes.triggers }]}>
      <TriggerForm key={params.toString()} initial={initial} earlierTreeId={earlierTreeId} />
    </Page>
  );
  if (!id) return view(blank);
  return (
    <Loaded query={earlier}>
      {({ job }) => view({ ...blank, ...draftOfJob(job), target: 'job' }, job.source?.id)}
    </Loaded>
  );
}

const BACKFILL_LEAD = 'Slots that have had their run do not get another.';

export function EditTriggerPage(): ReactElement {
  const { project, routes } = useProject();
  const name = useParam('name');
  const query = useApi(TriggerQuery, { project, name });
  const crumbs = [
    { label: 'Triggers', href: routes.triggers },
    { label: name, href: routes.trigger(name) },
  ];
  // A form that started from a cached answer would undo what was changed since.
  if (!query.isFetchedAfterMount) return <Loading />;
  return (
    <Loaded query={query}>
      {({ project: { trigger } }) => (
        <Page
          title={`Edit ${name}`}
          lead={`Once you have changed it, its runs act as you. ${trigger.kind === 'BACKFILL' ? BACKFILL_LEAD : ''}`}
          crumbs={crumbs}
        >
          <TriggerForm
            initial={draftOfTrigger(name, specOf(trigger), trigger)}
            saved={specOf(trigger)}
            earlierTreeId={trigger.source?.id}
            blocked={whyNotEditable(trigger)}
          />
        </Page>
      )}
    </Loaded>
  );
}
