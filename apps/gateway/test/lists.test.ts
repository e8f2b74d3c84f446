import pg from 'pg';
import { describe, expect, it, vi } from 'vitest';
import { manifest } from '../../../packages/core/test/support/world.ts';
import { openGateway } from './support/gateway.ts';

const gateway = await openGateway();
const { name: project, groupId } = await gateway.team();
const member = await gateway.user(project);

const ids = [];
for (let index = 0; index < 11; index++) ids.push((await gateway.submit(project, { name: `n${index % 3}` })).id);
// Ties are where keyset paging goes wrong.
await gateway.db.workload.updateMany({ where: { groupId }, data: { createdAt: new Date(0) } });

async function page(args: string) {
  const selection = 'nodes { id name } totalCount pageInfo { hasNextPage hasPreviousPage startCursor endCursor }';
  return (await member.query(`{ project(name: "${project}") { jobs(${args}) { ${selection} } } }`)).project.jobs;
}

describe('a list', () => {
  it.each(['CREATED_AT, direction: DESC', 'NAME, direction: ASC', 'NAME, direction: DESC'])(
    'gives every row once, forwards and backwards, by %s',
    async (order) => {
      const sort = `sort: { field: ${order} }`;
      const { nodes: all } = await page(sort);
      expect(all.map(({ id }) => id).sort()).toEqual(ids.toSorted());

      const forwards = [await page(`${sort} first: 4`)];
      while (forwards.at(-1).pageInfo.hasNextPage) {
        forwards.push(await page(`${sort} first: 4 after: "${forwards.at(-1).pageInfo.endCursor}"`));
      }
      const backwards = [await page(`${sort} last: 4`)];
      while (backwards[0].pageInfo.hasPreviousPage) {
        backwards.unshift(await page(`${sort} last: 4 before: "${backwards[0].pageInfo.startCursor}"`));
      }
      expect(forwards.flatMap(({ nodes }) => nodes)).toEqual(all);
      expect(backwards.flatMap(({ nodes }) => nodes)).toEqual(all);
    },
  );

  it('searches for text as text, and filters', async () => {
    const count = async (args: string) => (await page(args)).totalCount;
    expect([(await count('search: "N1"')) >= 4, await count('search: "%"'), await count('search: "n_"')]).toEqual([
      true,
      0,
      0,
    ]);
    expect([await count('states: [WAITING]'), await count('states: [FAILED]')]).toEqual([11, 0]);
    expect([await count('createdBy: "admin"'), await count(`createdBy: "${member.username}"`)]).toEqual([11, 0]);
  });

  it('refuses a cursor of another order and a page that is too large', async () => {
    const { endCursor } = (await page('first: 1')).pageInfo;
    await expect(page(`sort: { field: NAME, direction: ASC } after: "${endCursor}"`)).rejects.toMatchObject({
      field: 'after',
    });
    await expect(page('first: 201')).rejects.toMatchObject({ field: 'first' });
  });

  it('takes as many statements for many rows as for few', async () => {
    await gateway.put(project, 'model.onnx', 'bytes');
    for (let index = 0; index < 8; index++) {
      await gateway.apply(
        project,
        manifest('Model', `m${index}`, { uri: 'files:///model.onnx', aliases: ['best'] }),
        manifest('Deployment', `d${index}`, { modelUri: `models:/m${index}@best` }),
      );
    }
    const lists = [
      'jobs(first: $first) { nodes { createdBy { username } outputs { name } source { id } workload { attempts { number } } } }',
      'models(first: $first) { nodes { manifest latestVersion { uri runtimes deployments { name } } } }',
      'deployments(first: $first) { nodes { url revision { digest modelVersion { uri } createdBy { id } } } }',
    ];
    const statements = vi.spyOn(pg.Client.prototype, 'query');
    async function countFor(list: string, first: number) {
      statements.mockClear();
      await member.query(`query($first: Int) { project(name: "${project}") { ${list} } }`, { first });
      // Only the loaders' statements: the routing table is rebuilt in the background.
      return statements.mock.calls.filter(([query]) => / IN \(|unnest| OR |= \$1/.test(query.text ?? '')).length;
    }
    await gateway.withToken(gateway.core.keys.routing).send('/api/routing/table');
    for (const list of lists) {
      const few = await countFor(list, 2);
      expect(few).toBeGreaterThan(3);
      expect(await countFor(list, 8)).toBeLessThanOrEqual(few);
    }
    statements.mockRestore();
  });
});
