import { hkdfSync, randomBytes } from 'node:crypto';
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Settings } from './settings.ts';

/** One key per purpose, all derived from the master key, so that leaking one gives away no other. */
export interface Keys {
  /** The first encrypts users' secrets. The others only decrypt what was saved before a rotation. */
  secrets: [Buffer, ...Buffer[]];
  /** Signs the tokens of attempts. */
  attempts: Buffer;
  /** next-auth's secret, which encrypts the portal's cookie. */
  session: string;
  /** What the router and the gateway show each other. */
  routing: string;
  /** The password of the embedded database. */
  database: string;
  /** Cookies ignore ports, so two installations on one host need different names. */
  sessionCookie: string;
}

function masterKeyIn(home: string): string {
  const file = join(home, 'master.key');
  if (!existsSync(file)) {
    mkdirSync(home, { recursive: true, mode: 0o700 });
    const draft = `${file}.${process.pid}`;
    writeFileSync(draft, randomBytes(32).toString('base64url'), { mode: 0o600, flush: true });
    try {
      // Unlike a rename, a link fails when another process got there first.
      linkSync(draft, file);
    } catch (error) {
      if (!existsSync(file)) throw error;
    } finally {
      rmSync(draft);
    }
  }
  return readFileSync(file, 'utf8').trim();
}

/** The session and routing keys can be given apart, so that the portal and the router never hold the master key. */
export function loadKeys(settings: Settings): Keys {
  const master = settings.SLIPWAY_SECRET_KEY ?? masterKeyIn(settings.SLIPWAY_HOME);
  const derive = (purpose: string, from = master): Buffer =>
    Buffer.from(hkdfSync('sha256', from, 'slipway', purpose, 32));
  const [current = master, ...older] = [...settings.SLIPWAY_ENCRYPTION_KEYS, master];
  return {
    secrets: [derive('secrets', current), ...older.map((key) => derive('secrets', key))],
    attempts: derive('attempts'),
    session: settings.SLIPWAY_SESSION_KEY ?? derive('session').toString('hex'),
    routing: settings.SLIPWAY_ROUTING_KEY ?? derive('routing').toString('hex'),
    database: derive('database').toString('hex'),
    sessionCookie: settings.SLIPWAY_SESSION_COOKIE ?? `slipway-session-${derive('cookie').toString('hex', 0, 4)}`,
  };
}
