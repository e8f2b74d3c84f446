import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { sectionsOf } from './compare/sections.ts';
import { toCsv } from './csv.ts';
import { fieldsIn, mostTelling } from './fields.ts';
import { parseOrder, toOrderBy } from './table/order.ts';
import { formatList, parseList, parseRange } from './url-values.ts';

const pairs = (values: object) => Object.entries(values).map(([key, value]) => ({ key, value, text: value }));
const run = (params: object, metrics = {}) => ({
  params: pairs(params),
  metrics: pairs(metrics),
  tags: [],
  datasets: [],
});

test.each([
  ['-metrics.Loss', ['metrics.Loss DESC']],
  ['metrics.val/top 1', ['metrics.`val/top 1` ASC']],
  ['params.a`b', ['params."a`b" ASC']],
  ['name', ['attributes.run_name ASC']],
  ['params.`"\'', []],
  ['nonsense', []],
])('the order %s is sent as %j', (text, orderBy) => {
  expect(toOrderBy(parseOrder(text))).toEqual(orderBy);
});

test('any list of keys comes back from the address', () => {
  const key = fc.string({ unit: fc.constantFrom('a', ',', '%', '2C', '25'), minLength: 1 });
  const property = fc.property(fc.uniqueArray(key), (keys) => void expect(parseList(formatList(keys))).toEqual(keys));
  fc.assert(property, { seed: 7 });
});

test('a mangled range counts as none', () => {
  expect(['-1~2e3', '2~1', '~', '1', '0~Infinity'].map(parseRange)).toEqual([[-1, 2000], ...Array(4).fill(undefined)]);
});

test('the usual columns are those in which runs differ', () => {
  const runs = [run({ a: '1', b: '1', c: '1' }, { 'system/cpu': '5' }), run({ a: '1', c: '2' }, { 'system/cpu': '9' })];
  expect(mostTelling(fieldsIn(runs), runs, 3)).toEqual(['params.c', 'params.b', 'params.a']);
});

test('a missing value is a difference, and NaN beside NaN is none', () => {
  const [metrics, params] = sectionsOf([run({ a: '' }, { loss: 'NaN' }), run({}, { loss: 'NaN' })]);
  expect(metrics?.rows).toEqual([{ key: 'loss', values: ['NaN', 'NaN'], differs: false }]);
  expect(params?.rows).toEqual([{ key: 'a', values: ['', undefined], differs: true }]);
});

test('in a CSV file, text stays text and numbers stay numbers', async () => {
  expect(await toCsv([['=1+1', '@a\nb', '-2+3', '-0.5', -0.5, null, 'a;=b', 'é,"']])).toBe(
    `\uFEFF'=1+1,"'@a\nb",'-2+3,-0.5,-0.5,,"a;=b","é,"""\r\n`,
  );
});
