import { type ReactElement, type ReactNode, useRef } from 'react';
import { useApi } from '@/api/api.ts';
import { withQuery } from '@/lib/routes.ts';
import { useParam } from '@/lib/use-url-state.ts';
import { useProject } from '@/shell/project.tsx';
import { ManifestPanel } from '@/ui/code.tsx';
import { Loaded } from '@/ui/loaded.tsx';
import { Notice } from '@/ui/notice.tsx';
import { Facts, Page, Panel, Split } from '@/ui/page.tsx';
import { lookOf } from '@/ui/status/states.ts';
import { UrlTabs } from '@/ui/tabs.tsx';
import { Tags, TextLink, Time } from '@/ui/text.tsx';
import { DeliveryLog } from '../notifications/deliveries.tsx';
import { TriggerActions } from './actions.tsx';
import { Calendar } from './calendar/calendar.tsx';
import { Firings } from './firings.tsx';
import { ProgressPanel } from './progress.tsx';
import { specOf, type Trigger, TriggerQuery } from './query.ts';
import { Target } from './target.tsx';
import { Times } from './times.tsx';
import { WebhookPanel } from './webhook.tsx';
import { catchUps, formatSlot, hasLastSlot, kinds, overlaps, shownState } from './words.ts';

function remedyFor(trigger: Trigger): string | undefined {
  const afterPause = hasLastSlot(trigger) ? 'goes on where it stood' : 'does not make up for the pause';
  const remedies: Partial<Record<Trigger['state'], string>> = {
    PAUSED: `What it has started goes on. Once resumed, it ${afterPause}.`,
    INVALID: 'It goes on by itself once that is mended. If you resume it, its runs act as you.',
    FAILED: 'Fix the cause, then rerun what failed. Resuming tries the slots again that could not start.',
    PENDING_KILL: 'Its runs are being stopped.',
    KILLED: 'To start it anew, delete it and apply it again.',
  };
  return remedies[trigger.state];
}

function WhyNotice({ trigger }: { trigger: Trigger }): ReactNode {
  const { tone, label } = lookOf(trigger.state);
  const remedy = remedyFor(trigger);
  return (
    remedy && (
      <Notice tone={tone} title={label}>
        {trigger.message}
        <div className="muted">{remedy}</div>
      </Notice>
    )
  );
}

function TriggerFacts({ trigger }: { trigger: Trigger }): ReactElement {
  const { routes } = useProject();
  const { kind, name, pipeline, window, timeZone, parameterSets, catchUp, overlap, finishedAt } = trigger;
  const { rerun } = specOf(trigger);
  const areJobs = trigger.commandLine !== null || rerun?.runs.every((id) => id.startsWith('job-'));
  const started = withQuery(areJobs ? routes.jobs : routes.runs, { trigger: name });
  return (
    <Panel title="Details" padded actions={<TextLink href={started}>{areJobs ? 'Its jobs' : 'Its runs'}</TextLink>}>
      <Facts
        of={{
          Kind: kinds[kind],
          Starts: <Target of={trigger} />,
          Revision: pipeline && (trigger.revision ? 'Pinned' : 'Follows the newest'),
          Declared: trigger.isDeclared && 'In its pipeline, and changed there',
          From: window ? formatSlot(window.start, timeZone) : rerun?.from?.join(', '),
          'Up to': window ? formatSlot(window.end, timeZone) : rerun?.upTo?.join(', '),
          Sets: parameterSets.length > 0 && <Tags of={parameterSets} />,
          Pace: trigger.pacing,
          'On overlap': !rerun && overlaps[overlap as keyof typeof overlaps],
          'Missed slots': catchUp && catchUps[catchUp as keyof typeof catchUps],
          'Acts as': trigger.owner.username,
          Created: <Time at={trigger.createdAt} />,
          Ended: finishedAt && <Time at={finishedAt} />,
        }}
      />
    </Panel>
  );
}

function TriggerView({ trigger }: { trigger: Trigger }): ReactElement {
  const { routes } = useProject();
  const { name, timing, description, nextTimes, timeZone, window, webhookUrl, manifest } = trigger;
  const below = useRef<HTMLDivElement>(null);
  const tabs = [
    { id: 'firings', label: 'Firings', content: <Firings trigger={trigger} /> },
    { id: 'deliveries', label: 'Deliveries', content: <DeliveryLog trigger={name} /> },
    { id: 'manifest', label: 'Manifest', content: <ManifestPanel manifest={manifest} /> },
  ];
  const main = (
    <>
      <ProgressPanel trigger={trigger} />
      {window && <Calendar name={name} window={window} timeZone={timeZone} below={below} />}
      {webhookUrl && <WebhookPanel url={webhookUrl} secret={specOf(trigger).event?.webhook} />}
      {nextTimes.length > 0 && (
        <Panel title="Next times" padded>
          <Times times={nextTimes} timeZone={timeZone} />
        </Panel>
      )}
    </>
  );
  return (
    <Page
      title={name}
      state={shownState(trigger)}
      lead={[timing, description].filter(Boolean).join(' · ')}
      crumbs={[{ label: 'Triggers', href: routes.triggers }]}
      actions={<TriggerActions trigger={trigger} />}
    >
      <WhyNotice trigger={trigger} />
      {trigger.progress.total > 0 || webhookUrl || nextTimes.length > 0 ? (
        <Split aside={<TriggerFacts trigger={trigger} />}>{main}</Split>
      ) : (
        <TriggerFacts trigger={trigger} />
      )}
      <div ref={below}>
        <UrlTabs tabs={tabs} />
      </div>
    </Page>
  );
}

export function TriggerPage(): ReactElement {
  const query = useApi(TriggerQuery, { project: useProject().project, name: useParam('name') }, { on: ['TRIGGER'] });
  return (
    <Loaded query={query}>{({ project }) => <TriggerView key={project.trigger.id} trigger={project.trigger} />}</Loaded>
  );
}
