import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { get, kubectl } from '../support/kubectl.ts';
import { CHART } from '../support/release.ts';

const release = process.env.E2E_RELEASE;

test("the Service that Prometheus scrapes reaches every metric that the dashboard's queries name", async () => {
  const { items } = await get('endpointslices', '-n', release, '-l', `kubernetes.io/service-name=${release}-metrics`);
  const pods = items
    .filter(({ ports }) => ports?.length > 0)
    .flatMap(({ endpoints }) => endpoints.map(({ targetRef }) => targetRef.name));
  const scrape = (pod: string) =>
    kubectl(['get', '--raw', `/api/v1/namespaces/${release}/pods/${pod}:9090/proxy/metrics`]);
  const offered = (await Promise.all(pods.map(scrape))).join('');

  const { panels } = JSON.parse(readFileSync(join(CHART, 'dashboards', 'slipway.json'), 'utf8'));
  const named = panels.map(({ targets }) => /(\w+?)(_bucket|_count)?\{/.exec(targets[0].expr)[1]);
  expect(named).toHaveLength(9);
  expect(named.filter((name) => !offered.includes(`# TYPE ${name} `))).toEqual([]);
});
