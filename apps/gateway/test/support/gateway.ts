import { admitWaiting } from '@slipway/core/admission/admit';
import { hashPassword } from '@slipway/core/identity/passwords';
import { startSession } from '@slipway/core/identity/sessions';
import { insertUser } from '@slipway/core/identity/users';
import { attemptToken } from '@slipway/core/workloads/attempt-token';
import { freePort } from '@slipway/service/free-port';
import { createClient } from 'graphql-sse';
import { afterAll, onTestFinished } from 'vitest';
import { ADMIN_TOKEN } from '../../../../packages/core/test/support/installation.ts';
import { openWorld } from '../../../../packages/core/test/support/world.ts';
import { startGateway } from '../../src/gateway.ts';

export const PASSWORD = 'a long enough password';

function callerAt(url: string, headers: Record<string, string>) {
  const send = (path: string, init: RequestInit = {}) =>
    fetch(url + path, { ...init, headers: { ...headers, ...init.headers } });
  const sendJson = (method: string, path: string, body: unknown) =>
    send(path, { method, headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) });
  const raw = async (query: string, variables = {}) =>
    (await sendJson('POST', '/graphql', { query, variables })).json();

  /** The data, or a rejection with the first error's message, code and field. */
  async function query(text: string, variables = {}) {
    const { data, errors } = await raw(text, variables);
    if (errors) throw Object.assign(new Error(errors[0].message), errors[0].extensions);
    return data;
  }
  async function mutate(name: string, input: object, selection = '__typename') {
    const type = `${name[0].toUpperCase()}${name.slice(1)}Input`;
    return (await query(`mutation($input: ${type}!) { ${name}(input: $input) { ${selection} } }`, { input }))[name];
  }
  function subscribe(text: string) {
    const client = createClient({ url: `${url}/graphql`, headers, retryAttempts: 0 });
    onTestFinished(() => client.dispose());
    const events = client.iterate({ query: text });
    return async () => (await events.next()).value;
  }
  return { send, sendJson, raw, query, mutate, subscribe };
}

/** A real gateway over a real Postgres, with no worker, for as long as the test file runs. */
export async function openGateway(env = {}) {
  const world = await openWorld();
  const port = await freePort();
  // Nothing listens on the router's port.
  const settings = { SLIPWAY_PORT: String(port), SLIPWAY_SERVE_PORT: String(await freePort()), ...env };
  const gateway = await startGateway(world.installation.contextFor('gateway', settings));
  afterAll(() => gateway.close());

  const url = `http://127.0.0.1:${port}`;
  const withToken = (token: string) => callerAt(url, { authorization: `Bearer ${token}` });
  const admin = withToken(ADMIN_TOKEN);
  let users = 0;
  let passwordHash: string | undefined;
  return {
    ...world,
    url,
    routes: gateway.routes,
    admin,
    withToken,
    withHeaders: (headers = {}) => callerAt(url, headers),
    async user(group?: string, role = 'MEMBER') {
      const username = `user-${++users}`;
      // A hash takes a third of a second to make or to check, so all these users share one and skip signing in.
      passwordHash ??= await hashPassword(PASSWORD);
      const user = await insertUser(world.db, { username, passwordHash });
      if (group) await admin.mutate('setMembership', { group, username, role });
      const { secret: token } = await startSession(world.db, user);
      return { ...withToken(token), username, token };
    },
    /** Admits a job, and speaks as its runner. */
    async runnerOf({ id, groupId }) {
      await admitWaiting(world.core, groupId);
      return withToken(attemptToken(world.core.keys, `${id}-1`));
    },
  };
}
