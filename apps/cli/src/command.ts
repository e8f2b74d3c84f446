import type { Command } from 'commander';
import { type GlobalOptions, Session } from './session.ts';

/** Turns a handler into commander's action. It gets the session, then the arguments, then the options. */
export function action<Args extends unknown[]>(handler: (session: Session, ...args: Args) => Promise<void>) {
  return function run(this: Command, ...args: unknown[]): Promise<void> {
    return handler(new Session(this.optsWithGlobals<GlobalOptions>()), ...(args as Args));
  };
}
