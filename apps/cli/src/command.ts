import { SlipwayError } from '@slipway/specs';
import { deploymentFlags } from '@slipway/specs/kinds/deployment-flags';
import type { Command } from 'commander';
import { attributeOf } from './deployments/spec-flags.ts';
import { type GlobalOptions, Session } from './session.ts';

/** The API's fields whose flags are called something else. */
const attributeOfField: Record<string, string | undefined> = {
  aliases: 'alias',
  inputs: 'input',
  metrics: 'metric',
  tags: 'tag',
  params: 'param',
  scopes: 'scope',
  volumes: 'volume',
  sourceUri: 'source',
  'backfill.start': 'start',
  'backfill.end': 'end',
  'rerun.from': 'from',
  'rerun.upTo': 'upTo',
  parameters: 'param',
  requirements: 'requirement',
  lastSeconds: 'last',
  ...Object.fromEntries(deploymentFlags.map((flag) => [flag.path, attributeOf(flag)])),
};

/** The API names its own field, such as `instanceType`. Whoever typed `--instance-type` should read that instead. */
export function inTermsOfFlags(message: string, command: Command): string {
  return message.replace(/^(?:spec\.)?([a-zA-Z]+)(\.\S+)?: /gm, (prefix, head: string, rest: string | undefined) => {
    const whole = attributeOfField[head + (rest ?? '').replace(/(\.\d+|\[\d+\])$/, '')];
    const attribute = whole ?? attributeOfField[head] ?? head;
    const flag = command.options.find((option) => option.attributeName() === attribute)?.long;
    return flag ? `${flag}${rest && !whole ? ` ${rest.slice(1)}` : ''}: ` : prefix;
  });
}

/** Turns a handler into commander's action. It gets the session, then the arguments, then the options. */
export function action<Args extends unknown[]>(handler: (session: Session, ...args: Args) => Promise<void>) {
  return async function run(this: Command, ...args: unknown[]): Promise<void> {
    try {
      await handler(new Session(this.optsWithGlobals<GlobalOptions>()), ...(args as Args));
    } catch (error) {
      throw error instanceof SlipwayError ? new SlipwayError(error.code, inTermsOfFlags(error.message, this)) : error;
    }
  };
}
