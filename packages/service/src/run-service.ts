import { messageOf, SlipwayError } from '@slipway/specs';
import { type Logger, pino, stdSerializers } from 'pino';
import { type Keys, loadKeys } from './keys.ts';
import { createRegistry, type ServiceRegistry, serveMetrics } from './metrics.ts';
import { readSettings, type Settings } from './settings.ts';

export type { Logger };

export interface ServiceContext {
  settings: Settings;
  keys: Keys;
  log: Logger;
  metrics: ServiceRegistry;
}

export interface RunningService {
  close(): Promise<void>;
}

const SHUTDOWN_DEADLINE_MS = 15_000;

/** Drivers hang whole connections and requests on their errors, so only what tells the cause is logged. */
function describeError(error: unknown): unknown {
  if (!(error instanceof Error)) return error;
  const { type, message, stack, code } = stdSerializers.err(error);
  return { type, message, code, stack };
}

export function createServiceContext(service: string, env: NodeJS.ProcessEnv = process.env): ServiceContext {
  const settings = readSettings(env);
  const log = pino({
    level: settings.SLIPWAY_LOG_LEVEL,
    base: { service, pid: process.pid },
    timestamp: pino.stdTimeFunctions.isoTime,
    serializers: { err: describeError },
    formatters: { level: (level) => ({ level }) },
  });
  return { settings, keys: loadKeys(settings), log, metrics: createRegistry(service) };
}

/**
 * The `main` of a service: checks the settings, starts it, and closes it on a signal. Under a supervisor it sends
 * `"ready"` over the IPC channel once started, and closes when that channel does.
 */
export async function runService(
  name: string,
  start: (context: ServiceContext) => Promise<RunningService>,
): Promise<void> {
  try {
    const context = createServiceContext(name);
    const { settings, log, metrics } = context;
    // Node would print them as plain text, among the lines of JSON.
    process.removeAllListeners('warning').on('warning', (err) => log.warn({ err }, 'a library warned'));
    const service = await start(context);
    if (settings.SLIPWAY_METRICS_PORT)
      await serveMetrics(metrics, settings.SLIPWAY_HOST, settings.SLIPWAY_METRICS_PORT);

    let closing = false;
    const close = (): void => {
      if (closing) return;
      closing = true;
      setTimeout(() => process.exit(1), SHUTDOWN_DEADLINE_MS).unref();
      void service
        .close()
        .catch((error: unknown) => log.error({ err: error }, 'could not close cleanly'))
        .then(() => process.exit(0));
    };
    process.on('SIGINT', close).on('SIGTERM', close).on('disconnect', close);
    if (process.send && !process.connected) return close();
    log.info('started');
    process.send?.('ready');
  } catch (error) {
    const detail = error instanceof SlipwayError || !(error instanceof Error) ? undefined : error.stack;
    process.stderr.write(`${JSON.stringify({ level: 'fatal', service: name, msg: messageOf(error), detail })}\n`);
    process.exit(1);
  }
}
