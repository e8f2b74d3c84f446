import { expect, it } from 'vitest';
import { parseManifestFile } from '../manifest-file.ts';
import { bindParams } from './params.ts';

const HEAD = `apiVersion: slipway/v1
kind: Pipeline
metadata: { name: flow }
spec:
  params: { rate: { type: number, default: 0.1 } }
  steps:
    prepare: { run: "true", outputs: [data, stats.json] }
    train:
`;
/** `@(x)` stands for an expression. The step's first line is line 9. */
const read = (...lines: string[]) =>
  parseManifestFile(
    Buffer.from(HEAD + lines.map((line) => `      ${line.replace(/@\((.*)\)/, '$${{ $1 }}')}\n`).join('')),
    'flow.yaml',
  )[0].manifest.spec;

it.each([
  ['needs: [prepair]', 'needs.0: there is no step "prepair". Did you mean "prepare"?'],
  ['inputs: { x: prepare.dta }', 'inputs.x: there is no output of "prepare" called "dta". Did you mean "data"?'],
  ['inputs: { x: bogus:/x }', 'inputs.x: the scheme "bogus" is not supported.'],
  ['inputs: { x: prepare }', 'inputs.x: must name a step and its output'],
  ['env: { A: "@(params.rat)" }', 'env.A: there is no parameter "rat". Did you mean "rate"?'],
  ['env: { A: "@(params.rate +)" }', 'env.A: "params.rate +" is not a valid expression'],
  ['env: { A: "@(steps.prepare.stats)" }', 'env.A: there is no field of a step called "stats"'],
  ['env: { A: "@(item)" }', 'env.A: item is known only to the items of a step with forEach.'],
  ['env: { A: "$' + '{{ 1" }', 'env.A: has an expression or a string in one that is never closed'],
  ['when: params.rate', 'when: gives a value of type double, and must give true or false'],
  ['when: params.rate == "a"', 'when: "params.rate == \\"a\\"" is not a valid expression'],
  ['forEach: params.rate', 'forEach: gives a value of type double, and must give a list.'],
  ['cacheVersion: 1.2', 'cacheVersion: must be letters, digits, hyphens and underscores.'],
  ['retrys: 2', 'retrys: unknown field "retrys". Did you mean "retries"?'],
  ['approval: {}', 'approval: cannot be in one step with run'],
])('refuses %s with its step, line and fix', (line, message) => {
  expect(() => read('run: "true"', line)).toThrow(`flow.yaml:10: spec.steps.train.${message}`);
});

it('names a cycle, an empty step, and an expression in a shell line', () => {
  expect(() => read('{ run: a, needs: [test] }\n    test: { run: a, inputs: { x: train.model } }')).toThrow(
    'flow.yaml:8: spec.steps.train: is in a cycle: train needs test needs train.',
  );
  expect(() => read()).toThrow('flow.yaml:8: spec.steps.train: must be a mapping');
  expect(() => read('run: a', 'env: { A: @(params.rate) }')).toThrow('put an expression in quotes');
  expect(() => read('run: echo @(params.rate)')).toThrow('Put it in env');
});

it('keeps what YAML would take for a number as it was written, and takes maps in expressions', () => {
  const { train } = read(
    'run: true',
    'cacheVersion: 007',
    `env: { V: 1.10, M: '@({"a": {"b": steps.prepare.outputs.stats}})' }`,
    'retries:',
  ).steps;
  expect(train).toMatchObject({ run: 'true', cacheVersion: '007', env: { V: '1.10' } });
});

it("reads a flag's text as its parameter's type, and refuses what is not of it", () => {
  const declared = {
    n: { type: 'integer' },
    x: { type: 'number', default: 1 },
    s: { type: 'string', default: 'a', choices: ['a', '007'] },
    l: { type: 'list', default: [] },
    b: { type: 'boolean', default: false },
  };
  expect(bindParams(declared, { n: '3', x: '.5', s: '007', l: '[1]', b: 'True' })).toEqual({
    n: 3,
    x: 0.5,
    s: '007',
    l: [1],
    b: true,
  });
  expect(() => bindParams(declared, {})).toThrow('params.n: is required');
  expect(() => bindParams(declared, { n: '1.5' })).toThrow('params.n: must be a whole number, not 1.5.');
  expect(() => bindParams(declared, { n: 1, x: '0,5' })).toThrow('params.x: must be a number, like 0.5');
  expect(() => bindParams(declared, { n: 1, s: 'b' })).toThrow('"b" is not a choice');
  expect(() => bindParams(declared, { nn: 1 })).toThrow('Did you mean "n"?');
});
