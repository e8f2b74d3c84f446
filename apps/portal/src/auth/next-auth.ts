import { SlipwayClient } from '@slipway/client/client';
import { graphql } from '@slipway/client/graphql';
import { messageOf } from '@slipway/specs/errors';
import NextAuth, { CredentialsSignin, type NextAuthConfig } from 'next-auth';
import Credentials from 'next-auth/providers/credentials';

const SignIn = graphql(`
  mutation SignIn($input: SignInInput!) { signIn(input: $input) { token user { id username } } }
`);

const SignOut = graphql(`
  mutation SignOut { signOut { signedOut } }
`);

/** As long as the gateway's own token lasts. */
const SESSION_SECONDS = 14 * 86_400;

/** Carries the gateway's words through next-auth, which would otherwise reduce them to a code. */
export class SignInRefused extends CredentialsSignin {
  readonly reason: string;

  constructor(reason: string) {
    super();
    this.reason = reason;
  }
}

function configure(): NextAuthConfig {
  const { SLIPWAY_GATEWAY_URL: url, SLIPWAY_PUBLIC_URL: publicUrl, SLIPWAY_SESSION_COOKIE: cookie } = process.env;
  return {
    trustHost: true,
    useSecureCookies: publicUrl?.startsWith('https:') ?? false,
    cookies: { sessionToken: { name: cookie } },
    session: { strategy: 'jwt', maxAge: SESSION_SECONDS },
    pages: { signIn: '/sign-in' },
    providers: [
      Credentials({
        credentials: { username: {}, password: {} },
        async authorize({ username, password }, request) {
          // The gateway limits guesses by address, and would otherwise see only the portal's.
          const client = request.headers.get('x-forwarded-for');
          const gateway = new SlipwayClient({ url, headers: client ? { 'x-forwarded-for': client } : {} });
          const input = { username: String(username), password: String(password) };
          const { signIn } = await gateway.request(SignIn, { input }).catch((error: unknown) => {
            throw new SignInRefused(messageOf(error));
          });
          return { id: signIn.user.id, name: signIn.user.username, gatewayToken: signIn.token };
        },
      }),
    ],
    callbacks: {
      // The gateway reads this claim from the encrypted cookie. No session callback copies it, so no page sees it.
      jwt: ({ token, user }) =>
        user && 'gatewayToken' in user ? { ...token, gatewayToken: user.gatewayToken } : token,
    },
    events: {
      async signOut(message) {
        const token = 'token' in message ? message.token?.gatewayToken : undefined;
        if (typeof token === 'string') await new SlipwayClient({ url, token }).request(SignOut);
      },
    },
    logger: {
      error(error) {
        if (error instanceof SignInRefused) return;
        console.error(JSON.stringify({ level: 'error', time: new Date(), service: 'portal', msg: error.message }));
      },
    },
  };
}

export const { signIn, signOut } = NextAuth(configure);
