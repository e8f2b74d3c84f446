import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { kinds, manifestJsonSchema } from './manifest.ts';
import { MAX_MANIFEST_BYTES, parseManifestFile } from './manifest-file.ts';

const parse = (content: string | Buffer) =>
  parseManifestFile(Buffer.from(content), 'm.yaml').map(({ manifest, origin, locate }) => ({
    manifest,
    origin,
    spec: locate(['spec']),
  }));
/** The first line of `spec` is line 5 of the file. */
const manifest = (kind: string, ...spec: string[]) =>
  [
    'apiVersion: slipway/v1',
    `kind: ${kind}`,
    'metadata: { name: one }',
    'spec:',
    ...spec.map((line) => `  ${line}`),
    '',
  ].join('\n');
const specOf = (kind: string, ...spec: string[]) => parse(manifest(kind, ...spec))[0].manifest.spec;

const twoDocuments = `# Größe 数
---
${manifest('Job', 'run: |', '  echo größe', '  python train.py')}---
${manifest('Deployment', 'modelUri: models:/churn@champion')}---
`;

test('each document is read, with its defaults and its line', () => {
  expect(parse(twoDocuments)).toMatchObject([
    { origin: 'm.yaml:3', manifest: { spec: { run: 'echo größe\npython train.py\n', image: 'python' } } },
    { origin: 'm.yaml:11', manifest: { spec: { replicas: { min: 1 }, batching: { maxSize: 64, maxWaitMs: 0 } } } },
  ]);
});

const encodings = {
  'UTF-8': (text: string) => Buffer.from(text),
  'UTF-16LE': (text: string) => Buffer.from(text, 'utf16le'),
  'UTF-16BE': (text: string) => Buffer.from(text, 'utf16le').swap16(),
};

test.each(Object.entries(encodings))('a file in %s reads the same with any mark and line ending', (_, encode) => {
  for (const mark of ['', '\uFEFF']) {
    for (const ending of ['\n', '\r\n', '\r', '\r\r\n']) {
      const save = (text: string) => encode(mark + text.replaceAll('\n', ending));
      expect(parse(save(twoDocuments))).toEqual(parse(twoDocuments));
      expect(() => parse(save(twoDocuments.replace('modelUri', 'modelUrl')))).toThrow('m.yaml:15: spec.modelUrl');
    }
  }
});

test('files that were joined keep working, though each began with a byte-order mark', () => {
  const job = manifest('Job', 'run: ls');
  expect(parse(`\uFEFF${job}---\n\uFEFF${job}`)).toEqual(parse(`${job}---\n${job}`));
});

test('a legacy code page is refused at its line, not guessed', () => {
  expect(() => parse(Buffer.from(manifest('Job', 'run: echo größe'), 'latin1'))).toThrow(
    'm.yaml:5: this line is not valid UTF-8. Save the file as UTF-8.',
  );
});

test.each([
  [
    manifest('Job', 'run: ls', 'instancetype: big'),
    'm.yaml:6: spec.instancetype: unknown field "instancetype". Did you mean "instanceType"?',
  ],
  [
    manifest('Deployment', 'modelUri: x', 'batching:', '  maxSise: 2'),
    'm.yaml:7: spec.batching.maxSise: unknown field "maxSise". Did you mean "maxSize"?',
  ],
  [manifest('Group', 'quota: { disks: 1 }'), 'Choose from: cpu, memory, gpu, deployments, storage.'],
  [
    manifest('Job', 'run: ls', 'env:', '  A: { secret: s, kye: k }'),
    'm.yaml:7: spec.env.A.kye: unknown field "kye". Did you mean "key"?',
  ],
  [manifest('Deploymnet'), 'm.yaml:2: kind: is not valid. Did you mean "Deployment"?'],
  [manifest('Job').replace('kind: Job\n', ''), 'm.yaml:1: kind: is required.'],
  [manifest('Job').replace('v1', 'v2'), 'm.yaml:1: apiVersion: is not valid. Did you mean "slipway/v1"?'],
  [manifest('Job', 'image: python'), 'm.yaml:4: spec.run: is required.'],
  [manifest('Job', 'run: ls', 'run: pwd'), 'm.yaml:6: Map keys must be unique.'],
  [manifest('Job', 'run: ls', 'env: { SLIPWAY_TOKEN: x }'), 'm.yaml:6: spec.env.SLIPWAY_TOKEN: is reserved'],
  [manifest('Job', 'run: *missing'), 'm.yaml:1: Unresolved alias'],
  [manifest('Image', 'python: 3.10'), 'Quote it, like "3.10"'],
  [
    manifest('Image', 'requirements:', '- numpy', '- --index-url x'),
    'm.yaml:7: spec.requirements.1: must be one requirement',
  ],
  [manifest('InstanceType', 'cpu: 1', 'memory: 4'), 'm.yaml:6: spec.memory: must be at least 16Mi'],
  [
    manifest('Deployment', 'modelUri: x', 'replicas: { min: 3, max: 2 }'),
    'spec.replicas.max: must not be less than min.',
  ],
  [
    manifest('Deployment', 'modelUri: x', 'replicas: 2'),
    'm.yaml:6: spec.replicas: must be a mapping of fields: min, max, concurrency, scaleDownAfter.',
  ],
  ['- a list', 'm.yaml:1: must be a mapping of fields'],
  ['#'.repeat(MAX_MANIFEST_BYTES + 1), 'may be 1 MiB at most'],
])('a mistake is named with its file and line (%#)', (text, message) => {
  expect(() => parse(text)).toThrow(message);
});

test('the problems of all documents come in one error', () => {
  const text = `${manifest('Job', 'run: ls', 'a: 1', 'b: 2')}---\n${manifest('Project', 'group: Vision')}`;
  expect(() => parse(text)).toThrow(/^m.yaml:6: .*"a".*\nm.yaml:7: .*"b".*\nm.yaml:13: spec.group: .*$/);
});

test('a field with a letter left out points at the right one', async () => {
  const fields = ['modelUri', 'runtime', 'instanceType', 'replicas', 'batching', 'env', 'readyTimeout'];
  await fc.assert(
    fc.property(fc.constantFrom(...fields), fc.nat(), fc.nat(5), (field, at, blanks) => {
      const typo = [...field].toSpliced(at % field.length, 1).join('');
      expect(() => specOf('Deployment', ...Array(blanks).fill(''), `${typo}: 1`)).toThrow(
        `m.yaml:${5 + blanks}: spec.${typo}: unknown field "${typo}". Did you mean "${field}"?`,
      );
    }),
    { seed: 1 },
  );
});

test('values reach a process as they were written', () => {
  expect(
    specOf('Job', 'run: [sleep, 1.0, true]', 'env: { VERSION: 1.10, ID: 007, FLAG: True, HEX: 0x1F }'),
  ).toMatchObject({
    run: ['sleep', '1.0', 'true'],
    env: { VERSION: '1.10', ID: '007', FLAG: 'True', HEX: '0x1F' },
  });
  expect(specOf('Secret', 'data: { pin: 0123 }')).toEqual({ type: 'opaque', data: { pin: '0123' } });
  expect(specOf('Job', 'timeout: &limit 060', 'run: ls', 'env: { LIMIT: *limit }')).toMatchObject({
    env: { LIMIT: '060' },
  });
});

test('any text survives a manifest, in YAML or JSON', async () => {
  await fc.assert(
    fc.property(fc.string({ unit: 'grapheme' }), fc.constantFrom(stringify, JSON.stringify), (text, write) => {
      const spec = { run: ['echo', text], env: { TEXT: text } };
      const [parsed] = parse(write({ apiVersion: 'slipway/v1', kind: 'Job', metadata: { name: 'one' }, spec }));
      expect(parsed.manifest.spec).toMatchObject(spec);
    }),
    { seed: 1 },
  );
});

test('a damaged file is read, or refused with a line', async () => {
  await fc.assert(
    fc.property(fc.nat(twoDocuments.length), fc.nat(6), fc.string({ maxLength: 3 }), (at, length, junk) => {
      try {
        parse(twoDocuments.slice(0, at) + junk + twoDocuments.slice(at + length));
      } catch (error) {
        expect(error).toMatchObject({ code: 'BAD_USER_INPUT', message: expect.stringMatching(/^m\.yaml:[1-9]\d*: /) });
      }
    }),
    { seed: 1, numRuns: 300 },
  );
});

test.each(kinds)('%s has a JSON Schema that allows no unknown field', (kind) => {
  const { properties } = manifestJsonSchema(kind);
  expect(properties.kind.const).toBe(kind);
  for (const variant of properties.spec.oneOf ?? [properties.spec]) expect(variant.additionalProperties).toBe(false);
});

test('a field with nothing after its colon is left out, but a variable needs a value', () => {
  expect(specOf('Group', 'description:', 'quota:', '  cpu:', '  gpu: 1')).toEqual({
    quota: { gpu: 1 },
    memberQuota: {},
  });
  expect(specOf('Job', 'run: date', 'env:', '  # RATE: 1')).toMatchObject({ env: {} });
  expect(() => specOf('Job', 'run: date', 'env:', '  RATE:')).toThrow('m.yaml:7: spec.env.RATE');
});

test('what a paste leaves behind is named', () => {
  expect(() => parse(`\`\`\`yaml\n${manifest('Group')}\`\`\`\n`)).toThrow(/m.yaml:1: .*Remove the ``` lines/);
  expect(() => parse(manifest('Group').replace(': ', ':\u00A0'))).toThrow(/m.yaml:1: .*no-break space/);
});

test.each([
  ['requests: { cpu: 3 }', 'requests.cpu: must not be more than cpu'],
  ['requests: { memory: 9Gi }', 'requests.memory: must not be more than memory'],
  ['gpuResource: gpu', 'gpuResource: must be an extended resource'],
  ['nodeSelector: { spot: true }', 'nodeSelector.spot: must be text. Quote it'],
  ['tolerations: [{ value: ml }]', 'key: is required unless the operator is Exists'],
  ['tolerations: [{ key: a, tolerationSeconds: 5 }]', 'needs the effect NoExecute'],
])('an instance type with %s is refused before Kubernetes would refuse its pods', (line, error) => {
  expect(() => specOf('InstanceType', 'cpu: 2', 'memory: 8Gi', line)).toThrow(error);
});
