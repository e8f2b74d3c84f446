import { expect, test } from 'vitest';
import type { Objects } from './places.ts';

type Serve = (objects: Objects) => Promise<{ base: string; secret: object }>;

/** What every scheme that lists must do. */
export function listingContract(scene, serve: Serve) {
  test('only the named file or folder is fetched, and a URI that names neither fails with a reason', async () => {
    const { base, secret } = await serve({
      'test/weights': 'the weights',
      'test/weights-logs': 'logs',
      'test/weights-report': 'a report',
      'm/model.onnx': 'ours',
      'm/deep/a.txt': 'a',
      'm/deep/b.txt': 'b',
      'm-hf/model.onnx': 'a neighbour',
      'm-hf/config.json': '{}',
    });
    const { fetch } = await scene.team();
    const folder = { 'model.onnx': 'ours', 'deep/a.txt': 'a', 'deep/b.txt': 'b' };
    expect(await fetch(`${base}test/weights`, secret)).toEqual({ weights: 'the weights' });
    expect(await fetch(`${base}m`, secret)).toEqual(folder);
    expect(await fetch(`${base}m/`, secret)).toEqual(folder);
    expect(await fetch(`${base}test/weigh`, secret)).toMatch(
      /no file or folder "test\/weigh".*not only the start of its name/,
    );
  });

  test('names keep their spaces, signs and accents, however a Mac spelled them', async () => {
    const { base, secret } = await serve({
      'run 1+2/50% a&b=c#?.txt': 'signs',
      'run 1+2/cafe\u0301.txt': 'accent',
      'run 1+2/empty': '',
    });
    const { fetch } = await scene.team();
    expect(await fetch(`${base}run 1+2`, secret)).toEqual({
      '50% a&b=c#?.txt': 'signs',
      'café.txt': 'accent',
      empty: '',
    });
  });
}
