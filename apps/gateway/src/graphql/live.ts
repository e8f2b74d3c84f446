import type { PlatformEvent } from '@slipway/core/events/events';
import type { Context } from './context.ts';

/** A token that expires raises no event. */
const RECHECK_MS = 5000;

interface Feed<Subject, Value> {
  /** Authorises. It runs again whenever access may have changed. */
  open(): Promise<Subject>;
  wanted(event: PlatformEvent, subject: Subject): boolean;
  /** What to send for a batch of events. Returning true ends the subscription. */
  send(events: PlatformEvent[], subject: Subject): AsyncGenerator<Value, boolean>;
}

async function* follow<Subject, Value>(
  context: Context,
  subject: Subject,
  feed: Feed<Subject, Value>,
): AsyncGenerator<Value | Error> {
  const wanted = (event: PlatformEvent): boolean => event.kind === 'ACCESS' || feed.wanted(event, subject);
  let checkedAt = 0;
  try {
    for await (const batch of context.services.events.watch(wanted, context.signal)) {
      const news = batch.filter(({ kind }) => kind !== 'ACCESS');
      if (batch.some(({ kind }) => kind === 'ACCESS' || kind === 'RESYNC') || Date.now() - checkedAt > RECHECK_MS) {
        checkedAt = Date.now();
        await context.identify();
        await feed.open();
      }
      if (news.length > 0 && (yield* feed.send(news, subject))) return;
    }
  } catch (error) {
    // Yielded, not thrown, so that the client gets the reason as a last event instead of a cut connection.
    yield error as Error;
  }
}

/** A subscription that lasts only as long as its caller's access does. */
export async function live<Subject, Value>(
  context: Context,
  feed: Feed<Subject, Value>,
): Promise<AsyncIterable<Value>> {
  // GraphQL raises an error that a resolver returns, so to the schema this yields only values.
  return follow(context, await feed.open(), feed) as AsyncIterable<Value>;
}
