/** Slipway's side of OpenID Connect: the code flow, with PKCE, a state and a nonce. */
import type { Vouched } from '@slipway/core/identity/sso';
import type { Settings } from '@slipway/service';
import * as oidc from 'openid-client';

const TIMEOUT_SECONDS = 10;

/** What the browser keeps between leaving for the provider and coming back. */
export interface Checks {
  pkceCodeVerifier: string;
  expectedState: string;
  expectedNonce: string;
}

type Claims = Record<string, unknown>;

const textOf = (value: unknown): string | undefined => (typeof value === 'string' && value !== '' ? value : undefined);

/** A claim's name may itself hold dots, as a URL does, or be a path such as `realm_access.roles`. */
export function valuesOf(claims: Claims, name: string): string[] {
  const value =
    claims[name] ?? name.split('.').reduce<unknown>((inner, key) => (inner as Claims | undefined)?.[key], claims);
  return [value].flat().flatMap((entry) => textOf(entry) ?? []);
}

export class Provider {
  readonly #settings: Settings;
  readonly #issuer: URL;
  readonly #redirectUri: string;

  constructor(settings: Settings, issuer: string, redirectUri: string) {
    this.#settings = settings;
    this.#issuer = new URL(issuer);
    this.#redirectUri = redirectUri;
  }

  async begin(): Promise<{ url: string; checks: Checks }> {
    const checks = {
      pkceCodeVerifier: oidc.randomPKCECodeVerifier(),
      expectedState: oidc.randomState(),
      expectedNonce: oidc.randomNonce(),
    };
    const url = oidc.buildAuthorizationUrl(await this.#discover(), {
      redirect_uri: this.#redirectUri,
      scope: [...new Set(['openid', ...this.#settings.SLIPWAY_OIDC_SCOPES])].join(' '),
      state: checks.expectedState,
      nonce: checks.expectedNonce,
      code_challenge: await oidc.calculatePKCECodeChallenge(checks.pkceCodeVerifier),
      code_challenge_method: 'S256',
    });
    return { url: url.href, checks };
  }

  /** `search` is the query that the provider sent the browser back with. */
  async finish(search: string, checks: Checks): Promise<Vouched> {
    const config = await this.#discover();
    const tokens = await oidc.authorizationCodeGrant(config, new URL(this.#redirectUri + search), {
      ...checks,
      idTokenExpected: true,
    });
    const signed = tokens.claims() as oidc.IDToken;
    // Providers differ in which claims they put in the token and which they keep for this call.
    const told =
      config.serverMetadata().userinfo_endpoint && (await oidc.fetchUserInfo(config, tokens.access_token, signed.sub));
    const claims: Claims = { ...(told || {}), ...signed };
    return {
      issuer: signed.iss,
      subject: signed.sub,
      username: textOf(claims.preferred_username),
      name: textOf(claims.name),
      email: textOf(claims.email),
      emailIsVerified: claims.email_verified === true,
      groups: valuesOf(claims, this.#settings.SLIPWAY_OIDC_GROUPS_CLAIM),
    };
  }

  /** Asked each time, so that the gateway starts while the provider is away and follows its changes. */
  #discover(): Promise<oidc.Configuration> {
    const { SLIPWAY_OIDC_CLIENT_ID: id, SLIPWAY_OIDC_CLIENT_SECRET: secret } = this.#settings;
    const execute = [
      oidc.enableNonRepudiationChecks,
      ...(this.#issuer.protocol === 'http:' ? [oidc.allowInsecureRequests] : []),
    ];
    return oidc.discovery(this.#issuer, id, secret, secret ? oidc.ClientSecretBasic(secret) : oidc.None(), {
      execute,
      timeout: TIMEOUT_SECONDS,
    });
  }
}
