import { expect, test } from 'vitest';
import { commandOf, inputOf, shownText } from './draft.ts';

const parameter = (name: string, type: string, value: unknown = null) => ({
  name,
  type,
  default: value,
  choices: null,
  description: null,
});
const parameters = [
  parameter('rate', 'number', 0.1),
  parameter('note', 'string', 'none'),
  parameter('constructor', 'list'),
];
const target = { project: 'churn', pipeline: 'retrain', parameters };
const blank = { params: {}, env: [], time: '', readCache: true, choices: [] };

test('only what differs is sent, and only text can be made empty', () => {
  expect(inputOf(target, blank).params).toEqual({});
  const params = { rate: ' ', note: '', constructor: ' [1.0, 2] ', gone: 'of another revision' };
  expect(inputOf(target, { ...blank, params }).params).toEqual({ note: '', constructor: '[1.0, 2]' });
});

test("a resume shows its run's values, and sends the default where that is a change", () => {
  const resume = { ...target, resume: 'run_1', inherited: { rate: 0.5 } };
  expect(parameters.map((each) => shownText(resume, blank, each))).toEqual(['0.5', 'none', '']);
  expect(inputOf(resume, { ...blank, params: { rate: '0.1' } }).params).toEqual({ rate: '0.1' });
});

test('the command says all that the form does', () => {
  const choices = [
    { step: 'a', option: 'pin', run: 'run_2' },
    { step: 'b', option: 'force' },
  ] as const;
  const env = [{ id: '1', name: 'KEY', from: 'secret' as const, value: 'store:key' }];
  const draft = { params: { note: "it's $5" }, env, time: '2026-01-31', readCache: false, choices: [...choices] };
  expect(commandOf(inputOf({ ...target, revision: 2 }, draft), env)).toBe(
    "slipway -p churn pipeline run retrain --revision 2 --param 'note=it'\\''s $5' " +
      '--secret-env KEY=store:key --time 2026-01-31 --no-cache --force b --pin a=run_2 --wait',
  );
});
