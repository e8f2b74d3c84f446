import { encode, getToken } from '@auth/core/jwt';
import { signInVouched } from '@slipway/core/identity/sso';
import { SlipwayError } from '@slipway/specs';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { openTo } from '../http/guard.ts';
import type { Services } from '../services.ts';
import { type Checks, Provider } from './oidc.ts';

const CALLBACK = '/api/sso/callback';
const FLOW_SECONDS = 600;

/** The page that signs in puts these into words, so that a link cannot make it say anything else. */
type Failure = 'unavailable' | 'expired' | 'refused' | 'taken' | 'disabled';

function failureOf(error: unknown): Failure {
  if (error instanceof SlipwayError)
    return ({ CONFLICT: 'taken', UNAUTHENTICATED: 'disabled' } as Record<string, Failure>)[error.code] ?? 'refused';
  return error instanceof TypeError ? 'unavailable' : 'refused';
}

/** Only a path of this site, whatever the link said. */
const localPath = (next: unknown): string =>
  typeof next === 'string' && /^\/(?![/\\])[!-~]{0,2000}$/.test(next) ? next : '/';

/** Ends in the very cookie that the portal sets after a password, so that nothing else needs to know how one came in. */
export function ssoRoutes(app: FastifyInstance, { settings, keys, addresses, core }: Services): void {
  const { SLIPWAY_OIDC_ISSUER: issuer, SLIPWAY_OIDC_ADMIN_GROUP: adminGroup } = settings;
  if (!issuer) return;
  const { publicUrl } = addresses;
  const provider = new Provider(settings, issuer, publicUrl + CALLBACK);
  const flowCookie = `${keys.sessionCookie}-sso`;

  async function setCookie(reply: FastifyReply, name: string, token: object, maxAge: number): Promise<void> {
    const value = maxAge > 0 ? await encode({ token, secret: keys.session, salt: name, maxAge }) : '';
    const secure = publicUrl.startsWith('https:') ? '; Secure' : '';
    reply.header('set-cookie', `${name}=${value}; Path=/; Max-Age=${maxAge}; HttpOnly; SameSite=Lax${secure}`);
  }
  function fail(reply: FastifyReply, failure: Failure, err?: unknown): FastifyReply {
    reply.log.warn({ err, failure }, 'a single sign-on failed');
    return reply.redirect(`${publicUrl}/sign-in?sso=${failure}`);
  }
  app.addHook('onRequest', async (_, reply) => void reply.header('cache-control', 'no-store'));

  app.get<{ Querystring: { next?: string; moved?: string } }>(
    '/api/sso/start',
    openTo('anyone'),
    async (request, reply) => {
      const next = localPath(request.query.next);
      // The provider sends the browser back to the public address, and a cookie set under another name of this host would not come along.
      if (request.host !== new URL(publicUrl).host && !request.query.moved) {
        return reply.redirect(`${publicUrl}/api/sso/start?${new URLSearchParams({ next, moved: 'yes' })}`);
      }
      try {
        const { url, checks } = await provider.begin();
        await setCookie(reply, flowCookie, { checks, next }, FLOW_SECONDS);
        return reply.redirect(url);
      } catch (err) {
        return fail(reply, 'unavailable', err);
      }
    },
  );

  app.get(CALLBACK, openTo('anyone'), async (request, reply) => {
    const req = { headers: { cookie: request.headers.cookie ?? '' } };
    const flow = await getToken({ req, secret: keys.session, cookieName: flowCookie });
    if (!flow) return fail(reply, 'expired');
    await setCookie(reply, flowCookie, {}, 0);
    try {
      const vouched = await provider.finish(new URL(request.url, publicUrl).search, flow.checks as Checks);
      const { user, token, secret } = await signInVouched(core, vouched, adminGroup);
      const seconds = Math.floor((token.expiresAt.getTime() - Date.now()) / 1000);
      await setCookie(reply, keys.sessionCookie, { sub: user.id, name: user.username, gatewayToken: secret }, seconds);
      return reply.redirect(publicUrl + localPath(flow.next));
    } catch (err) {
      return fail(reply, failureOf(err), err);
    }
  });
}
