import { createDeployment } from '@slipway/core/deployments/deployments';
import { deleteModelVersion } from '@slipway/core/models/versions';
import { describe, expect, it } from 'vitest';
import { openGateway } from './support/gateway.ts';
import { codeOf, openRegistry } from './support/registry.ts';

const gateway = await openGateway();
const { db } = gateway;

describe('a version', () => {
  it('tells what its files say, and stays usable if they are broken', async () => {
    const { project, register } = await openRegistry(gateway, 0);
    const selection = 'modelVersion { flavors requirements problems signature { inputs { name type } } }';
    await gateway.put(project, 'a/requirements.txt', 'numpy==2.1\r\n');
    await gateway.put(
      project,
      'a/MLmodel',
      `flavors: { sklearn: {} }\nsignature: { inputs: '[{"name": "x", "type": "long"}]' }`,
    );
    expect((await register({ uri: 'files:///a' }, selection)).modelVersion).toEqual({
      flavors: ['sklearn'],
      requirements: ['numpy==2.1'],
      problems: [],
      signature: { inputs: [{ name: 'x', type: 'long' }] },
    });
    await gateway.put(project, 'a/MLmodel', 'flavors: [');
    expect((await register({ uri: 'files:///a' }, selection)).modelVersion).toEqual({
      flavors: [],
      requirements: ['numpy==2.1'],
      problems: [expect.stringMatching(/^MLmodel: .*line 1/)],
      signature: null,
    });
  });

  it('has the metrics that were given, then those of its logged model, then those of its run', async () => {
    const { project, member, ref, mlflow, register } = await openRegistry(gateway, 0);
    const { run_id } = (await mlflow('POST runs/create', { experiment_id: '0' })).run.info;
    const { model_id } = (await mlflow('POST logged-models', { experiment_id: '0', source_run_id: run_id })).model.info;
    await member.send(
      `/mlflow/${project}/api/2.0/mlflow-artifacts/artifacts/0/models/${model_id}/artifacts/model.onnx`,
      { method: 'PUT', body: 'bytes' },
    );
    await mlflow(`PATCH logged-models/${model_id}`, { status: 'LOGGED_MODEL_READY' });
    await register({ uri: `models:/${model_id}`, metrics: [{ key: 'a', value: 3 }] });
    const points = (keys: string, value, more) => [...keys].map((key) => ({ key, value, timestamp: 1, ...more }));
    await mlflow('POST runs/log-batch', {
      run_id,
      metrics: [...points('ab', 2, { model_id }), ...points('abc', 'NaN', { step: 9 })],
    });

    const selection = 'modelVersion { experimentRun { id } metrics { key text source } }';
    const expected = {
      experimentRun: { id: run_id },
      metrics: [
        { key: 'a', text: '3', source: 'GIVEN' },
        { key: 'b', text: '2', source: 'LOGGED_MODEL' },
        { key: 'c', text: 'NaN', source: 'EXPERIMENT_RUN' },
      ],
    };
    expect((await member.mutate('updateModelVersion', { ...ref, version: 1 }, selection)).modelVersion).toEqual(
      expected,
    );
    const { modelVersion: copy } = await register(
      { model: 'copy', uri: 'models:/m/1' },
      selection.replace('{', '{ id'),
    );
    expect(copy).toMatchObject(expected);
    await member.mutate('deleteModel', { project, name: 'm' });
    const { lineage } = await member.query(`{ lineage(project: "${project}", id: "${copy.id}") { edges { source } } }`);
    expect(lineage.edges).toEqual([{ source: run_id }]);
  });

  it('has notes that GraphQL, MLflow and the manifest share', async () => {
    const { member, ref, mlflow, model, apply } = await openRegistry(gateway, 1);
    await member.mutate('updateModelVersion', { ...ref, version: 1, card: '# Card', tags: [{ key: 'a', value: '1' }] });
    await mlflow('POST model-versions/set-tag', { name: 'm', version: '1', key: 'b', value: '2' });
    await mlflow('POST registered-models/set-tag', { name: 'm', key: 'team', value: 'risk' });
    const { spec } = (await model('manifest')).manifest;
    expect(spec).toMatchObject({ tags: { team: 'risk' }, version: { card: '# Card', tags: { a: '1', b: '2' } } });
    expect((await apply(member, 'Model', 'm', spec)).action).toBe('UNCHANGED');
    expect((await apply(member, 'Model', 'm', { uri: spec.uri })).action).toBe('UNCHANGED');
    expect((await apply(member, 'Model', 'm', { version: { description: 'New.', tags: { a: 5 } } })).action).toBe(
      'UPDATED',
    );
    expect((await mlflow('GET model-versions/get', { name: 'm', version: 1 })).model_version).toMatchObject({
      description: 'New.',
      tags: [{ key: 'a', value: '5' }],
    });
  });

  it('is deleted with its aliases, and its number is not given again', async () => {
    const { member, ref, point, register, model } = await openRegistry(gateway);
    await point(member, 2);
    await member.mutate('deleteModelVersion', { ...ref, version: 2 });
    await register();
    expect(
      await model('aliases { name } versions { nodes { version } } aliasMoves { nodes { fromVersion toVersion } }'),
    ).toEqual({
      aliases: [],
      versions: { nodes: [{ version: 3 }, { version: 1 }] },
      aliasMoves: {
        nodes: [
          { fromVersion: 2, toVersion: null },
          { fromVersion: null, toVersion: 2 },
        ],
      },
    });
  });

  it.each([
    ['deploy', 'delete', 'IN_USE'],
    ['delete', 'deploy', 'NOT_FOUND'],
  ])('lets a %s that has not committed win over a %s', async (first, second, refusal) => {
    const { project, ref } = await openRegistry(gateway, 1);
    const acts = {
      deploy: (change) => createDeployment(change, project, 'd', { modelUri: 'models:/m/1' }),
      delete: (change) => deleteModelVersion(change, { ...ref, version: 1 }),
    };
    const blocked = () =>
      db.$queryRaw`SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'transactionid'`;
    let loser: Promise<string>;
    await gateway.change(async (change) => {
      await acts[first](change);
      loser = codeOf(gateway.change(acts[second]));
      await expect.poll(blocked).not.toEqual([]);
    });
    expect(await loser).toBe(refusal);
  });
});

describe("MLflow's routes", () => {
  it('take its names, stages and searches', async () => {
    const { mlflow, register } = await openRegistry(gateway, 1);
    const name = 'Café v1.0 @ 100%';
    await mlflow('POST registered-models/create', { name });
    for (const version of ['1', '2', '3']) {
      await mlflow('POST model-versions/create', { name, source: 'models:/m/latest' });
      await mlflow('POST model-versions/transition-stage', {
        name,
        version,
        stage: version === '3' ? 'staging' : 'Production',
        archive_existing_versions: true,
      });
    }
    await mlflow('POST registered-models/alias', { name, alias: '1-größe', version: '1' });
    const { model_versions: latest } = await mlflow('POST registered-models/get-latest-versions', { name });
    expect(latest).toMatchObject([
      { version: '1', current_stage: 'Archived', aliases: ['1-größe'], source: 'models:/m/1' },
      { version: '2', current_stage: 'Production' },
      { version: '3', current_stage: 'Staging' },
    ]);
    for (const suffix of ['/Production', '@1-größe']) await register({ uri: `models:/${name}${suffix}` });

    const filter = "name LIKE 'Caf%' AND version_number > '1' AND tag.`mlflow.prompt.is_prompt` != 'true'";
    const search = { filter, order_by: 'version_number', max_results: 1 };
    const first = await mlflow('GET model-versions/search', search);
    expect(first.model_versions).toMatchObject([{ version: '2' }]);
    expect(await mlflow('GET model-versions/search', { ...search, page_token: first.next_page_token })).toEqual({
      model_versions: [expect.objectContaining({ version: '3' })],
    });
    const { registered_models: all } = await mlflow('GET registered-models/search', { order_by: 'name DESC' });
    expect(all.map((one) => one.name)).toEqual(['m', name]);
  });

  it('refuse with its codes, and take a write twice', async () => {
    const { mlflow, model } = await openRegistry(gateway, 1);
    const [name, version, invalid] = ['m', '1', 'INVALID_PARAMETER_VALUE'];
    for (const [route, input, error_code, words] of [
      ['POST registered-models/create', { name }, 'RESOURCE_ALREADY_EXISTS', 'already exists'],
      ['POST registered-models/create', { name: 'a/b' }, invalid, 'not a valid name'],
      [
        'POST registered-models/create',
        { name: 'p', tags: [{ key: 'mlflow.prompt.is_prompt', value: 'true' }] },
        invalid,
        'no prompts',
      ],
      ['POST model-versions/create', { name: 'none', source: 'models:/m/1' }, 'RESOURCE_DOES_NOT_EXIST', 'no model'],
      ['POST model-versions/create', { name, source: 's3://bucket/model' }, invalid, "not among this project's files"],
      ['POST model-versions/transition-stage', { name, version, stage: 'Live' }, invalid, 'Staging, Production'],
      ['GET model-versions/get', { name, version: 2 }, 'RESOURCE_DOES_NOT_EXIST', 'The newest is 1'],
      ['GET registered-models/alias', { name, alias: 'none' }, invalid, 'not found'],
      ['POST registered-models/alias', { name, version, alias: 'V2' }, invalid, 'reserved'],
    ]) {
      expect(await mlflow(route, input), route).toEqual({ error_code, message: expect.stringContaining(words) });
    }
    for (const route of [
      'POST registered-models/alias',
      'DELETE registered-models/alias',
      'DELETE model-versions/delete-tag',
    ]) {
      const send = () => mlflow(route, { name, version, alias: 'a', key: 'k' });
      expect([await send(), await send()]).toEqual([{}, {}]);
    }
    expect(await model('aliasMoves { totalCount }')).toEqual({ aliasMoves: { totalCount: 2 } });
  });
});
