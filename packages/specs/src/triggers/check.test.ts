import { expect, it } from 'vitest';
import { pipelineSpecSchema } from '../pipelines/check.ts';
import { validate } from '../validate.ts';
import { triggerSpecSchema } from './check.ts';

const expr = (text: string) => `\${{ ${text} }}`;
const week = { start: '2026-01-01', end: '2026-01-07' };
const job = { pipeline: undefined, job: { run: 'true' } };
const hook = { cron: undefined, event: { webhook: { secret: 's' } } };

it.each([
  [{ cron: '0 0 9 * * *' }, 'cron: must have five fields'],
  [{ cron: '61 * * * *' }, /cron: is not a cron line: .*61/],
  [{ cron: '0 0 30 2 *' }, 'cron: names a day that never comes'],
  [{ cron: 'H 2 * * *' }, 'cron: cannot use H'],
  [{ cron: '@dayly' }, /not a known shorthand.*@daily/],
  [{ cron: undefined }, 'needs cron, interval or event'],
  [{ interval: '1h' }, 'interval: does not go with cron'],
  [{ cron: undefined, interval: 0 }, 'interval: must be 1s or more'],
  [{ timeZone: 'CEST' }, 'timeZone: must be a time zone'],
  [{ pipeline: undefined }, 'needs pipeline, job or rerun'],
  [{ job: { run: 'true' } }, 'job: does not go with pipeline'],
  [{ backfill: { start: '2026-01-01T10:00Z', end: '2026-01-01T11:00Z' } }, /has no slot.*2026-01-02T09:00/],
  [{ backfill: { start: week.end, end: week.start } }, 'backfill.end: must not be before the start'],
  [{ backfill: { ...week, end: '31.01.2026' } }, 'backfill.end: must be a date'],
  [{ cron: undefined, interval: '1s', backfill: { ...week, end: '2026-02-01' } }, 'more than 1,000,000 runs'],
  [{ backfill: week, overlap: 'skip' }, 'overlap: can be allow or queue'],
  [{ backfill: week, catchUp: 'all' }, 'catchUp: is not for a backfill'],
  [{ batchSize: 5 }, 'batchSize: needs wait'],
  [{ wait: '1m' }, 'wait: needs batchSize'],
  [{ params: { day: expr('slot.day') } }, /params.day: .*slot.date/],
  [{ env: { A: expr('event.body') } }, /env.A: .*event/],
  [{ ...job, params: { a: 1 } }, 'params: can give a job env'],
  [{ ...hook, ...job, job: { run: `echo ${expr('event.body')}` } }, 'job.run: cannot hold an expression'],
  [{ ...hook, event: { ...hook.event, modelVersion: { model: 'm' } } }, 'event.modelVersion: does not go with webhook'],
  [{ ...hook, event: { ...hook.event, when: 'event.body ==' } }, 'event.when:'],
  [{ notifications: [{ events: ['run.failed'] }] }, 'notifications.0: needs email, slack or webhook'],
  [{ notifications: [{ events: ['job.failed'], email: ['a@example.com'] }] }, 'Use run.* instead'],
  [{ notifications: [{ events: ['run.failed'], email: ['a@example.com\nBcc: b@example.com'] }] }, 'must be an address'],
  [{ notifications: [{ events: ['run.failed'], webhook: { url: 'file:///etc', secret: 's' } }] }, 'must be a URL'],
])('refuses %j', (change, message) => {
  expect(() => validate(triggerSpecSchema, { pipeline: 'p', cron: '0 9 * * *', ...change })).toThrow(message);
});

it("checks a pipeline's own triggers too, and takes names of days", () => {
  const pipeline = (cron: string) =>
    validate(pipelineSpecSchema, { steps: { a: { run: 'true' } }, triggers: { nightly: { cron } } });
  expect(pipeline(' 0  2 * mar THU ').triggers.nightly.timeZone).toBe('UTC');
  expect(() => pipeline('soon')).toThrow('triggers.nightly.cron: must have five fields');
});
