import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseFilter, parseOrder } from './filter.ts';
import { Search, textsColumn } from './search-sql.ts';

it('reads keys however they are quoted, and keeps AND within a text', () => {
  expect(
    parseFilter(`metric.\`a b\`>=-1e-3 and tags.mlflow.user ilike "x AND y" AND run_id not  in ('a','b',)`),
  ).toMatchObject([
    { scope: 'metrics', name: 'a b', operator: '>=', values: ['-1e-3'], isNumeric: true },
    { scope: 'tags', name: 'mlflow.user', operator: 'ILIKE', values: ['x AND y'] },
    { scope: 'attributes', name: 'run_id', operator: 'NOT IN', values: ['a', 'b'] },
  ]);
  expect(parseOrder(['params."a b" desc'])).toEqual([{ scope: 'params', name: 'a b', isDescending: true }]);
});

it.each([
  ['metrics.a > 1 OR metrics.b > 1', 'expected AND, as there is no OR, at "OR metrics.b > 1"'],
  ['params.a = adam', 'expected a number or text in quotes at "adam"'],
  ['metrics.a', 'expected a comparison, like = or LIKE, at the end'],
  ['matrics.a > 1', '"matrics" is none of metrics, params'],
])('says what is wrong with %s', (filter, message) => {
  expect(() => parseFilter(filter)).toThrow(message);
});

it('puts neither a key nor a value into the text of the SQL', async () => {
  const sqlOf = (key: string, value: string) =>
    new Search({ attributes: {}, keyed: { tags: textsColumn('tags') } }, `tags.\`${key}\` = "${value}"`).where;
  const text = fc.string().filter((given) => !/[`"\\]/.test(given));
  const property = fc.property(text, text, (key, value) => {
    expect([sqlOf(key, value).text, sqlOf(key, value).values]).toEqual([sqlOf('a', 'b').text, [key, value]]);
  });
  await fc.assert(property, { seed: 1, numRuns: 200 });
});
