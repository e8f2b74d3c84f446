import { SlipwayClient } from '@slipway/client';
import { CHAIN_HEADER } from '@slipway/core/outgoing/signature';
import { settingsSchema } from '@slipway/service/settings';
import { badInput, DEFAULT_PROJECT, nameSchema, quote, SlipwayError, validate } from '@slipway/specs';
import { type Login, readLogins } from './logins.ts';
import { type Format, Output } from './terminal/output.ts';

const DEFAULT_URL = 'http://127.0.0.1:3000';

export interface GlobalOptions {
  project?: string;
  output?: Format;
}

export function checkUrl(text: string, field: string): string {
  const url = URL.parse(text.trim());
  if (!url || !/^https?:$/.test(url.protocol) || url.username) {
    throw badInput(field, `${quote(text)} is not an address like ${DEFAULT_URL}.`);
  }
  return `${url.origin}${url.pathname}`.replace(/\/+$/, '');
}

/** Where a command goes and as whom: a flag wins over the environment, and that over what was saved. */
export class Session {
  readonly output: Output;
  readonly #options: GlobalOptions;
  readonly #env: NodeJS.ProcessEnv;

  constructor(options: GlobalOptions, env: NodeJS.ProcessEnv = process.env) {
    this.output = new Output(options.output);
    this.#options = options;
    this.#env = env;
  }

  get home(): string {
    return validate(settingsSchema.shape.SLIPWAY_HOME, this.#variable('SLIPWAY_HOME'));
  }

  get url(): string {
    const given = this.#variable('SLIPWAY_URL');
    return given ? checkUrl(given, 'SLIPWAY_URL') : (readLogins(this.home).current ?? DEFAULT_URL);
  }

  get saved(): Login | undefined {
    return readLogins(this.home).servers[this.url];
  }

  /** The project that `-p` names, if any. */
  get projectFlag(): string | undefined {
    return validate(nameSchema.optional(), this.#options.project, '--project');
  }

  get project(): string {
    return this.projectFlag ?? this.#variable('SLIPWAY_PROJECT') ?? this.saved?.project ?? DEFAULT_PROJECT;
  }

  get client(): SlipwayClient {
    return new SlipwayClient({ url: this.url, token: this.token, headers: this.#chain });
  }

  get token(): string {
    const token = this.#variable('SLIPWAY_TOKEN') ?? this.saved?.token;
    if (token) return token;
    throw new SlipwayError(
      'UNAUTHENTICATED',
      `You are not signed in to ${this.url}. Run "slipway login", set SLIPWAY_TOKEN, or start Slipway with "slipway up".`,
    );
  }

  /** For what takes no sign-in. */
  get anonymousClient(): SlipwayClient {
    return new SlipwayClient({ url: this.url, headers: this.#chain });
  }

  /** The same server and user, in `project` if one is given. */
  inProject(project: string | undefined): Session {
    return project ? new Session({ ...this.#options, project }, this.#env) : this;
  }

  /** In a task that triggers led to, this keeps what the command does from firing those again. */
  get #chain(): Record<string, string> {
    const chain = this.#variable('SLIPWAY_CHAIN');
    return chain ? { [CHAIN_HEADER]: chain } : {};
  }

  #variable(name: string): string | undefined {
    return this.#env[name]?.trim() || undefined;
  }
}
