/** Datasets, and what is made of them. */
import { findLineage } from '@slipway/core/lineage/graph';
import { describe, expect, it } from 'vitest';
import { runsIn } from '../../../packages/core/test/support/runs.ts';
import { manifest } from '../../../packages/core/test/support/world.ts';
import { openGateway } from './support/gateway.ts';

const gateway = await openGateway();
const { admin, db, actor } = gateway;
const runs = runsIn(gateway);

async function team() {
  const made = await runs.team();
  const { project, source } = made;
  const selection = 'isNew datasetVersion { id version tree { files { nodes { path } } } }';
  async function add(files: object | null, more = {}) {
    const input = { project, dataset: 'sales', treeId: files && (await source(files)), ...more };
    const { isNew, datasetVersion } = await admin.mutate('createDatasetVersion', input, selection);
    return { isNew, ...datasetVersion, paths: datasetVersion.tree.files.nodes.map(({ path }) => path) };
  }
  async function graph(id: string, limit?: number) {
    const text =
      'query($project: String!, $id: ID!, $limit: Int) { lineage(project: $project, id: $id, limit: $limit) { isCut nodes { id kind label isFocus } edges { source target } } }';
    const { nodes, edges, isCut } = (await admin.query(text, { project, id, limit })).lineage;
    const labels = new Map(nodes.map((node) => [node.id, node.kind === 'CODE' ? 'code' : node.label]));
    const focus = nodes.filter(({ isFocus }) => isFocus).map((node) => node.id);
    return {
      isCut,
      focus,
      ids: [...labels.keys()],
      edges: edges.map(({ source: from, target }) => `${labels.get(from)} > ${labels.get(target)}`).sort(),
    };
  }
  const read = async (fields: string) => (await admin.query(`{ project(name: "${project}") { ${fields} } }`)).project;
  return { ...made, add, graph, read };
}

describe('a dataset', () => {
  it('gets a version only for other files, stores shared ones once, and tells what changed', async () => {
    const { projectId, add, read } = await team();
    const files = { 'a.csv': 'a', 'old/b.csv': 'b', 'older.csv': 'c' };
    expect(await add(files)).toMatchObject({ version: 1, isNew: true });
    expect(await add(files)).toMatchObject({ version: 1, isNew: false });
    expect(await add({ 'a.csv': 'aa', 'd.csv': 'c' }, { remove: ['old'] })).toMatchObject({
      version: 2,
      paths: ['a.csv', 'd.csv', 'older.csv'],
    });
    expect(await db.blob.count({ where: { projectId } })).toBe(4);

    const second = async (fields: string) =>
      (await read(`dataset(name: "sales") { version(number: 2) { ${fields} } }`)).dataset.version;
    const { changeSummary, changes } = await second(
      'changeSummary { previousVersion added changed removed unchanged } changes(first: 2) { nodes { path kind size previousSize } pageInfo { endCursor } }',
    );
    expect(changeSummary).toEqual({ previousVersion: 1, added: 1, changed: 1, removed: 1, unchanged: 1 });
    expect(changes.nodes.map(Object.values)).toEqual([
      ['a.csv', 'CHANGED', 2, 1],
      ['d.csv', 'ADDED', 1, null],
    ]);
    expect(
      (await second(`changes(after: "${changes.pageInfo.endCursor}") { totalCount nodes { path kind } }`)).changes,
    ).toEqual({ totalCount: 3, nodes: [{ path: 'old/b.csv', kind: 'REMOVED' }] });
    expect((await add(null, { uri: 'datasets:/sales/1/old', path: 'back', keep: true })).paths).toContain('back/b.csv');
  });

  it('loses none of the changes that are made at once, and refuses what makes no sense', async () => {
    const { add, graph } = await team();
    const made = await Promise.all(['a', 'b', 'c'].map((name) => add({ [name]: name }, { keep: true })));
    expect(made.find(({ version }) => version === 3).paths).toEqual(['a', 'b', 'c']);
    expect((await graph(made[0].id)).edges).toEqual(['sales v1 > sales v2', 'sales v2 > sales v3']);
    await expect(add({ 'a/x': 'x' }, { keep: true })).rejects.toThrow('both a file and a folder');
    await expect(add(null, { remove: ['typo'] })).rejects.toThrow(
      'no file or folder in the newest version called "typo"',
    );
    await expect(add(null, { remove: ['a', 'b', 'c'] })).rejects.toThrow('at least one file');
    await expect(add(null, { uri: 'datasets:/sales/9' })).rejects.toThrow('The newest is 3');
  });

  it('is applied from a manifest, and a job keeps its input when it is deleted', async () => {
    const { project, source, read, graph } = await team();
    const apply = async (spec: object, sourceTreeId?: string) =>
      (
        await admin.mutate(
          'applyManifests',
          { project, manifests: [{ document: manifest('Dataset', 'sales', spec), sourceTreeId }] },
          'results { action }',
        )
      ).results[0].action;
    const spec = { source: './data', tags: ['raw'] };
    const [one, two] = [await source({ a: '1' }), await source({ a: '2' })];
    expect([await apply(spec, one), await apply(spec, one), await apply(spec, two)]).toEqual([
      'CREATED',
      'UNCHANGED',
      'UPDATED',
    ]);
    const [{ manifest: shown }] = (await read('datasets(tag: "raw") { nodes { manifest } }')).datasets.nodes;
    expect(await apply(shown.spec)).toBe('UNCHANGED');

    const { id } = await gateway.submit(project, { name: 'j', inputs: { a: 'datasets:/sales/latest/a' } });
    const { job } = await admin.mutate(
      'rerunJob',
      { id },
      'job { inputDatasetVersions { uri usedByJobs { totalCount } } }',
    );
    expect(job.inputDatasetVersions).toEqual([{ uri: 'datasets:/sales/2', usedByJobs: { totalCount: 2 } }]);
    await admin.mutate('deleteDataset', { project, name: 'sales' });
    expect(await db.mount.findFirst({ where: { workloadId: id } })).toMatchObject({ treeId: two, isFolder: false });
    expect(await graph(id)).toMatchObject({ ids: [id], edges: [] });
  });
});

describe('lineage', () => {
  const outputs = (step: string) => ({ 'out/model.onnx': step });

  it('leads from data and code to a revision and back, by way of the step that really made the files', async () => {
    const { project, source, add, run, graph, read } = await team();
    const data = await add({ 'a.csv': 'a' });
    const steps = {
      prepare: { run: 'prepare', cache: true, inputs: { raw: 'datasets:/sales/latest' } },
      train: { run: 'train', source: [], inputs: { data: 'prepare.out' } },
      register: { registerModel: { model: 'm', from: 'train.out' } },
    };
    const request = { spec: { steps }, sourceTreeId: await source({ 'main.py': '' }) };
    const [first, second] = [await run(request, outputs), await run(request, outputs)];
    expect(second.steps.prepare.origin).toBe('CACHED');
    await gateway.apply(project, manifest('Deployment', 'd', { modelUri: 'models:/m/2' }));
    const { revision } = (
      await read(
        'deployment(name: "d") { revision { id modelVersion { datasetVersions { id modelVersions { version } } } } }',
      )
    ).deployment;
    expect(revision.modelVersion.datasetVersions).toEqual([
      { id: data.id, modelVersions: [{ version: 2 }, { version: 1 }] },
    ]);

    const back = await graph(revision.id);
    expect(back.edges).toEqual([
      'code > flow/prepare',
      'flow/prepare > flow/train',
      'flow/train > m v2',
      'm v2 > d r1',
      'sales v1 > flow/prepare',
    ]);
    expect(back.ids).toEqual(expect.arrayContaining([first.steps.prepare.id, second.steps.train.id]));
    expect((await graph(request.sourceTreeId)).edges).toEqual(
      expect.arrayContaining(['flow/train > m v1', 'm v2 > d r1']),
    );
    expect((await graph(second.steps.prepare.id)).focus).toEqual([first.steps.prepare.id]);
    expect((await graph(second.id)).focus).toEqual([first.steps.prepare.id, second.steps.train.id]);
    expect(await graph(data.id, 1)).toMatchObject({ isCut: true, edges: ['sales v1 > flow/prepare'] });
    expect((await graph(data.id, 6)).isCut).toBe(false);
    await expect(admin.mutate('deleteDatasetVersion', { project, dataset: 'sales', version: 1 })).rejects.toThrow(
      'used by: models:/m/1, models:/m/2',
    );
    await expect((await team()).graph(data.id)).rejects.toMatchObject({ code: 'NOT_FOUND' });
  });

  it('passes through a fan-out and a called pipeline, and to one item for its own part', async () => {
    const { project, add, run, graph, read } = await team();
    await add({ 'a.csv': 'a' });
    const each = { run: 'each', forEach: [1, 2], inputs: { raw: 'datasets:/sales/1' } };
    await gateway.apply(project, manifest('Pipeline', 'inner', { steps: { each }, outputs: { out: 'each.out' } }));
    const steps = {
      call: { pipeline: 'inner' },
      all: { registerModel: { model: 'all', from: 'call.out' } },
      one: { registerModel: { model: 'one', from: 'call.out/1' } },
    };
    const { id } = await run({ spec: { steps } }, outputs);
    await expect(admin.mutate('deleteRun', { id })).rejects.toThrow('models:/all/1');
    const edgesOf = async (name: string) =>
      (await graph((await read(`model(name: "${name}") { latestVersion { id } }`)).model.latestVersion.id)).edges;
    expect(await edgesOf('one')).toEqual(['inner/each[1] > one v1', 'sales v1 > inner/each[1]']);
    expect(await edgesOf('all')).toEqual([
      'inner/each > all v1',
      'inner/each[0] > inner/each',
      'inner/each[1] > inner/each',
      'sales v1 > inner/each[0]',
      'sales v1 > inner/each[1]',
    ]);
  });

  it('takes as many statements for a long way as for a short one', async () => {
    const { project, add } = await team();
    const { id } = await add({ 'a.csv': 'a' });
    async function measure() {
      let statements = 0;
      const counting = db.$extends({
        query: {
          $allOperations({ args, query }) {
            statements++;
            return query(args);
          },
        },
      });
      const { edges } = await findLineage({ db: counting, actor }, { project, id });
      return { statements, edges: edges.length };
    }
    const { statements } = await measure();
    expect(statements).toBeGreaterThan(3);
    for (let version = 0; version < 6; version++) {
      await admin.mutate('registerModelVersion', {
        project,
        model: 'm',
        uri: version ? `models:/m/${version}` : 'datasets:/sales/1',
      });
      await gateway.submit(project, { inputs: { model: 'models:/m/latest' } });
    }
    expect(await measure()).toEqual({ statements, edges: 12 });
  });
});
