import { createHash } from 'node:crypto';
import { encode } from '@auth/core/jwt';
import { describe, expect, it } from 'vitest';
import { openGateway, PASSWORD } from './support/gateway.ts';

const gateway = await openGateway();
const { db, core } = gateway;
const ME = '{ me { username } }';
const from = (address: string) => gateway.withHeaders({ 'x-forwarded-for': address });

describe('signing in', () => {
  it('answers a wrong password and an unknown user alike', async () => {
    const attempt = (username: string) => from('192.0.2.1').mutate('signIn', { username, password: 'wrong' });
    const refusal = { code: 'UNAUTHENTICATED', message: 'The username or the password is wrong.' };
    await expect(attempt('admin')).rejects.toMatchObject(refusal);
    await expect(attempt('nobody')).rejects.toMatchObject(refusal);
  });

  it('allows ten guesses from one address, also at once, without locking the user out elsewhere', async () => {
    const { username } = await gateway.user();
    const guesses = Array.from({ length: 14 }, (_, index) =>
      from('192.0.2.2')
        .mutate('signIn', { username, password: `guess ${index}` })
        .catch(({ code }) => code),
    );
    expect((await Promise.all(guesses)).filter((code) => code === 'RATE_LIMITED')).toHaveLength(4);
    const right = { username, password: PASSWORD };
    await expect(from('192.0.2.2').mutate('signIn', right)).rejects.toThrow(/Try again in 1[45]m/);
    expect(await from('192.0.2.3').mutate('signIn', right, 'user { username }')).toEqual({ user: { username } });
  });

  it('ends other sessions with a new password, and this one with signOut', async () => {
    const user = await gateway.user();
    const { token } = await from('192.0.2.4').mutate(
      'signIn',
      { username: user.username, password: PASSWORD },
      'token',
    );
    await user.mutate('changePassword', { currentPassword: PASSWORD, newPassword: 'another password' });
    await expect(gateway.withToken(token).query(ME)).rejects.toMatchObject({ code: 'UNAUTHENTICATED' });
    expect(await user.query('mutation { signOut { signedOut } }')).toEqual({ signOut: { signedOut: true } });
    await expect(user.query(ME)).rejects.toMatchObject({ code: 'UNAUTHENTICATED' });
  });
});

describe("the portal's cookie", () => {
  const cookieOf = async (gatewayToken: string, secret = core.keys.session) =>
    `${core.keys.sessionCookie}=${await encode({ token: { gatewayToken }, secret, salt: core.keys.sessionCookie })}`;

  it("works from the portal's own origin only", async () => {
    const { token, username } = await gateway.user();
    const cookie = await cookieOf(token);
    expect(await gateway.withHeaders({ cookie, origin: gateway.url }).query(ME)).toEqual({ me: { username } });
    for (const other of [{ origin: 'http://127.0.0.1:1' }, { origin: 'null' }, {}]) {
      await expect(gateway.withHeaders({ cookie, ...other }).query(ME)).rejects.toMatchObject({ code: 'FORBIDDEN' });
    }
  });

  it('is ignored when another key made it', async () => {
    const cookie = await cookieOf((await gateway.user()).token, 'x'.repeat(64));
    const forged = gateway.withHeaders({ cookie, origin: gateway.url });
    await expect(forged.query(ME)).rejects.toMatchObject({ code: 'UNAUTHENTICATED' });
  });
});

describe('API tokens', () => {
  it('are kept only as hashes, as are passwords', async () => {
    const user = await gateway.user();
    const { secret } = await user.mutate('createToken', { name: 'ci' }, 'secret');
    const stored = JSON.stringify([await db.token.findMany(), await db.user.findMany()]);
    for (const plain of [secret, user.token, PASSWORD]) expect(stored).not.toContain(plain);
    expect(stored).toContain('"passwordHash":"scrypt$');
  });

  it('expire and are revoked one by one', async () => {
    const user = await gateway.user();
    const create = (name: string) => user.mutate('createToken', { name, expiresInDays: 1 }, 'secret token { id }');
    const [expired, revoked, kept] = [await create('a'), await create('b'), await create('c')];
    await db.token.update({ where: { id: expired.token.id }, data: { expiresAt: new Date('2020-02-03') } });
    await user.mutate('revokeToken', { id: revoked.token.id });
    await expect(gateway.withToken(expired.secret).query(ME)).rejects.toThrow('expired on 2020-02-03');
    await expect(gateway.withToken(revoked.secret).query(ME)).rejects.toThrow('revoked');
    expect(await gateway.withToken(kept.secret).query(ME)).toEqual({ me: { username: user.username } });
  });

  it("reach a waiting router with their user's projects, and leave it when revoked", async () => {
    const router = gateway.withToken(core.keys.routing);
    const { name: project } = await gateway.team();
    const user = await gateway.user(project);
    const { secret, token } = await user.mutate('createToken', { name: 'ci' }, 'secret token { id }');
    const hash = createHash('sha256').update(secret).digest('hex');
    const table = async (query = '') => (await router.send(`/api/routing/table${query}`)).json();
    await expect
      .poll(async () => (await table()).tokens)
      .toContainEqual(expect.objectContaining({ hash, projects: [project] }));

    const { etag } = await table();
    expect((await router.send(`/api/routing/table?known=${etag}&wait=0`)).status).toBe(304);
    const waiting = table(`?known=${etag}&wait=60`);
    await user.mutate('revokeToken', { id: token.id });
    expect((await waiting).tokens.map((route) => route.hash)).not.toContain(hash);
  });
});
