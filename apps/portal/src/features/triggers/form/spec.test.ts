import { triggerSpecSchema } from '@slipway/specs/triggers';
import { expect, test } from 'vitest';
import { withEdits } from '../../../lib/manifest.ts';
import { draftOfTrigger } from './draft.ts';
import { specOfDraft } from './spec.ts';

const types = { rate: 'number', code: 'string', sizes: 'list', day: 'integer' };
const parameters = Object.entries(types).map(([name, type]) => ({
  name,
  type,
  description: null,
  default: null,
  choices: null,
}));

function edit(written, changes) {
  const saved = triggerSpecSchema.parse(written);
  const initial = draftOfTrigger('one', saved, { commandLine: "python 'a b.py'", source: {} });
  const [before, after] = [initial, { ...initial, ...changes }].map((draft) => specOfDraft(draft, parameters));
  return { saved, before, edited: withEdits(saved, before, after) };
}

const secret = { secret: 'hook', key: 'second' };

test.each([
  {
    pipeline: 'retrain',
    revision: 3,
    cron: '@daily',
    timeZone: 'Europe/Berlin',
    params: { rate: 0.5, code: '007', sizes: [1, 2], day: `\${{ size(slot.date) }}` },
    env: { MODE: '', TOKEN: secret },
    parameterSets: { north: { params: { code: '' } }, south: { env: { A: 'b' } }, plain: {} },
    overlap: 'queue',
    catchUp: 'all',
    catchUpLimit: 5,
    notifications: [
      {
        events: ['run.failed'],
        email: ['a@example.com'],
        slack: secret,
        webhook: { url: 'https://example.com/', ...secret },
      },
    ],
  },
  {
    pipeline: 'p',
    interval: '6h',
    anchor: '2026-01-01',
    backfill: { start: '2026-01-01', end: '2026-02-01' },
    batchSize: 2,
    wait: 90,
  },
  { pipeline: 'p', event: { webhook: secret, when: 'event.body.go' }, maxConcurrency: 2 },
  { pipeline: 'p', event: { runEnded: { pipeline: 'q', states: ['FAILED'] } } },
  { pipeline: 'p', event: { aliasMoved: { model: 'm', alias: 'champion' } } },
])('the form gives back the spec that it was filled from: %#', (written) => {
  const { saved, before } = edit(written, {});
  expect(triggerSpecSchema.parse(before)).toEqual(saved);
});

test('an edit keeps what the form does not show, or shows in other words', () => {
  const job = { run: ['python', 'a b.py'], source: '../code', timeout: 90, volumes: [] };
  const { saved, edited } = edit({ job, interval: 600, maxConcurrency: 2, batchSize: 5, wait: '1m' }, { retries: 2 });
  expect(edited).toEqual({ ...saved, job: { ...saved.job, retries: 2 } });
});

test('an edit removes what was emptied or switched away from', () => {
  const { edited } = edit(
    {
      pipeline: 'p',
      revision: 2,
      interval: '1h',
      anchor: '2026-01-01',
      params: { rate: 1, gone: 2 },
      parameterSets: { a: {} },
    },
    { revision: 'newest', rhythm: 'cron', cron: '@daily', params: { rate: '1', gone: '' }, sets: [] },
  );
  expect(edited).toEqual({ pipeline: 'p', cron: '@daily', timeZone: 'UTC', params: { rate: 1 } });
});
