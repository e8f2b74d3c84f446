import { expect, test } from 'vitest';
import { textOf, withTexts } from './spec-fields.ts';

const fields = [
  { path: 'quota.cpu', type: 'amount' },
  { path: 'quota.gpu', type: 'amount' },
  { path: 'groups', type: 'words' },
  { path: 'python' },
];

test('an edit keeps what it did not touch, also an empty grant and fields that the form lacks', () => {
  const spec = { quota: { cpu: 2, gpu: 1, memory: '1Gi' }, groups: [], gpuAddress: 'train:gpu' };
  expect(withTexts(spec, fields, ['0', '', '', '3.10'])).toEqual({
    quota: { cpu: 0, memory: '1Gi' },
    groups: [],
    gpuAddress: 'train:gpu',
    python: '3.10',
  });
});

test('labels and taints are written as kubectl writes them', () => {
  const fields = [
    { path: 'nodeSelector', label: '', type: 'labels' },
    { path: 'tolerations', label: '', type: 'taints' },
  ];
  const texts = ['pool=a100, example.com/zone=b', 'dedicated=ml:NoSchedule, spot'];
  const spec = withTexts({}, fields, texts);
  expect(spec).toEqual({
    nodeSelector: { pool: 'a100', 'example.com/zone': 'b' },
    tolerations: [
      { key: 'dedicated', operator: 'Equal', value: 'ml', effect: 'NoSchedule' },
      { key: 'spot', operator: 'Exists' },
    ],
  });
  expect(fields.map((field) => textOf(spec, field))).toEqual(texts);
});

test('what belongs to another type is left out, and a mapping goes with the field that it cannot do without', () => {
  const variants = [
    { path: 'type' },
    { path: 'size', onlyFor: ['persistent'] },
    { path: 'env', type: 'pairs', onlyFor: ['env'] },
  ];
  expect(withTexts({}, variants, ['env', '1Gi', 'A=b=c\n\nD='])).toEqual({ type: 'env', env: { A: 'b=c', D: '' } });
  const smtp = [{ path: 'smtp.host', essential: true }, { path: 'smtp.port' }];
  expect(withTexts({ smtp: { host: 'mail', port: 587 } }, smtp, ['', '25'])).toEqual({});
});
