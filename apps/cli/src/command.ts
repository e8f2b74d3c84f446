import { SlipwayError } from '@slipway/specs';
import type { Command } from 'commander';
import { type GlobalOptions, Session } from './session.ts';

/** The API's fields whose flags are called something else. */
const attributeOfField: Record<string, string | undefined> = {
  aliases: 'alias',
  followAlias: 'follow',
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
  'batching.maxSize': 'maxBatchSize',
  'batching.maxWaitMs': 'maxBatchWaitMs',
  'replicas.min': 'replicas',
};

/** The API names its own field, such as `instanceType`. Whoever typed `--instance-type` should read that instead. */
export function inTermsOfFlags(message: string, command: Command): string {
  return message.replace(/^(?:spec\.)?([a-zA-Z]+)(\.\S+)?: /gm, (prefix, head: string, rest: string | undefined) => {
    const whole = attributeOfField[head + (rest ?? '')];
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
