import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { offerFromVolume } from './offer.ts';

const files = [
  'test/weights',
  'test/weights-logs',
  'm/model',
  'm/deep/a',
  'm-hf/model',
  'lost+found/1',
  '.git/HEAD',
  '../beside/key',
];

function offered(path: string, links: Record<string, string> = {}) {
  const root = mkdtempSync(join(tmpdir(), 'slipway-offer-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  for (const name of [...files, ...Object.keys(links)]) {
    const place = join(root, 'disk', name);
    mkdirSync(dirname(place), { recursive: true });
    if (links[name]) symlinkSync(links[name], place);
    else writeFileSync(place, name);
  }
  symlinkSync('disk', join(root, 'models'));
  offerFromVolume('models', path, { SLIPWAY_VOLUMES: root, SLIPWAY_OUTPUTS: join(root, 'outputs') });
  const output = join(root, 'outputs', 'model');
  const names = readdirSync(output, { recursive: true }).filter((name) => statSync(join(output, name)).isFile());
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(output, name), 'utf8')]));
}

test('only the named file or folder is offered', () => {
  expect(offered('test/weights')).toEqual({ weights: 'test/weights' });
  expect(offered('m')).toEqual({ model: 'm/model', 'deep/a': 'm/deep/a' });
  expect(Object.keys(offered('')).sort()).toEqual(files.slice(0, 5).sort());
  expect(() => offered('test/weigh')).toThrow('There is no file or folder "test/weigh" in the volume "models".');
});

test('links are followed within the volume, and never out of it', () => {
  const links = { latest: 'm-hf', 'm-hf/shared': '../test/weights', 'm-hf/self': '.' };
  expect(offered('latest', links)).toEqual({ model: 'm-hf/model', shared: 'test/weights' });
  expect(() => offered('m', { 'm/key': '../../beside/key' })).toThrow(
    '"m/key" in the volume "models" is a link that leads out',
  );
  expect(() => offered('out/key', { out: '../beside' })).toThrow('leads out of the volume');
});
