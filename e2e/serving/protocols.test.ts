/** One plain `Model.py` on a whole platform, called in each protocol. */
import { afterAll, beforeAll, expect, test } from 'vitest';
import { type LocalPlatform, startPlatform } from '../support/platform.ts';
import { folderWith, manifest } from '../support/projects.ts';
import { useTritonclient } from './protocols/tritonclient.ts';

const MODEL = `
class Model:
    def __init__(self, model_uri=None):
        self.rewards = 0.0

    def init_metadata(self):
        return {"platform": "from-init", "custom": {"from": "init"}}

    def predict(self, X, names, meta):
        return X

    def send_feedback(self, X, names, reward, truth, routing=None):
        self.rewards += reward

    def tags(self):
        return {"rewards": self.rewards}

    def metrics(self):
        return [{"type": "COUNTER", "key": "echoes", "value": 1}]
`;
let platform: LocalPlatform;

beforeAll(async () => {
  platform = await startPlatform();
  const folder = folderWith({ 'Model.py': MODEL, 'metadata.yaml': 'name: from-file\nplatform: from-file\n' });
  await platform.json(['files', 'put', folder, 'plain']);
  const spec = { modelUri: 'files:///plain', env: { MODEL_METADATA: 'custom: { from: env }' } };
  await platform.json(['apply', '-f', '-', '--wait'], { input: manifest('Deployment', 'plain', spec) });
});
afterAll(() => platform?.stop());

async function call(path: string, body?: string | FormData) {
  const headers = { authorization: `Bearer ${platform.token}` };
  return (await fetch(platform.serveUrl + path, { method: body ? 'POST' : 'GET', body, headers })).text();
}
const seldon = (route: string, body?: string | FormData) => call(`/seldon/demo/plain/api/v1.0/${route}`, body);

test('numbers come back unchanged in both protocols', async () => {
  for (const [datatype, values] of [
    ['INT64', '[9007199254740993,1,2]'],
    ['FP64', '[1.5,null,3.5]'],
  ]) {
    expect(await seldon('predictions', `{"data":{"ndarray":${values}}}`)).toContain(`"ndarray":${values}`);
    const tensor = `"datatype":"${datatype}","shape":[3],"data":${values}`;
    expect(await call('/serve/demo/v2/models/plain/infer', `{"inputs":[{"name":"x",${tensor}}]}`)).toContain(tensor);
  }
});

test('a file goes in and out, and feedback reaches the model', async () => {
  await seldon('feedback', '{"request":{"data":{"ndarray":[[1]]}},"reward":2.5}');
  const form = new FormData();
  form.set('binData', new Blob([Uint8Array.of(255, 0)]));
  expect(JSON.parse(await seldon('predictions', form))).toMatchObject({
    binData: '/wA=',
    meta: { tags: { rewards: 2.5 } },
  });
});

test("the model's metrics and its feedback are the router's", async () => {
  const metrics = await (await fetch(platform.part('router').metricsUrl)).text();
  expect(metrics).toMatch(/^\w*echoes\w*\{.*deployment="plain".*\} 5$/m);
  expect(metrics).toMatch(/^\w*feedback_reward\w*\{.*\} 2\.5$/m);
});

test('init_metadata outranks metadata.yaml, and MODEL_METADATA both', async () => {
  const { name, platform: kind, custom } = JSON.parse(await seldon('metadata/plain'));
  expect([name, kind, custom]).toEqual(['from-file', 'from-init', { from: 'env' }]);
});

test.each(['http', 'grpc'])('tritonclient unloads and loads the deployment over %s', async (transport) => {
  const address = transport === 'http' ? platform.serveUrl : platform.grpcAddress;
  expect(await useTritonclient('repository', transport, address, platform.token)).toBe('checked');
  expect(platform.up.seen.stdout).toContain(platform.grpcAddress);
});
