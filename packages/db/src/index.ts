import { hash } from 'node:crypto';
import { PrismaPg } from '@prisma/adapter-pg';
import { Prisma, PrismaClient } from './generated/client.ts';

export * from './generated/client.ts';

export type Database = PrismaClient;
/** The database, or a transaction on it. */
export type Queries = Prisma.TransactionClient;

const PREPARED = '/* prepared */';
/**
 * Begins a statement that takes longer to plan than to run, so that each connection keeps its plan. Its text must never
 * vary, and it must name its columns, or a migration would break it.
 */
export const prepared = Prisma.raw(PREPARED);

const statementNameGenerator = ({ sql }: { sql: string }): string =>
  sql.startsWith(PREPARED) ? hash('sha1', sql) : '';

export function connectDatabase(url: string, onError: (error: Error) => void): Database {
  const adapter = new PrismaPg(
    {
      connectionString: url,
      max: 10,
      connectionTimeoutMillis: 15_000,
      // Prisma sends times without a zone, so the session's must be UTC whatever the server's is.
      options: '-c TimeZone=UTC',
      // Prisma asks for a row's relations all at once, also on a transaction's one connection.
      pipeline: true,
    },
    { onPoolError: onError, onConnectionError: onError, statementNameGenerator },
  );
  return new PrismaClient({ adapter });
}

const RACE_STATES = /"originalCode":"(40001|40P01|23505|23503|23001)"/;

/**
 * Whether a transaction lost to another: a deadlock, or a row that appeared or vanished after it was checked.
 * Run again, it sees the winner's rows and either succeeds or says what is wrong.
 */
export function isRace(error: unknown): boolean {
  if (error instanceof Prisma.PrismaClientKnownRequestError) {
    return (
      ['P2002', 'P2003', 'P2025', 'P2034'].includes(error.code) || RACE_STATES.test(JSON.stringify(error.meta ?? {}))
    );
  }
  return error instanceof Error && RACE_STATES.test(JSON.stringify(error.cause ?? {}));
}

const UNREACHABLE =
  /"(P1001|P1002|P1008|P1017|57P0[123]|08\d{3})"|ECONNREFUSED|ECONNRESET|DatabaseNotReachable|Connection terminated|timeout exceeded when trying to connect/;

/** Whether the database is down or restarting, so that the same call may succeed in a moment. */
export function isUnreachable(error: unknown): boolean {
  if (!(error instanceof Error) || error.message === 'aborted') return false;
  const { code, meta } = error as Partial<Prisma.PrismaClientKnownRequestError>;
  return UNREACHABLE.test(JSON.stringify([code, meta, error.cause, error.message.slice(-200)]));
}

/** Whether Postgres refused a value, such as a text with a NUL in it, and would do so again. */
export function isBadData(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const { meta } = error as Partial<Prisma.PrismaClientKnownRequestError>;
  return /"originalCode":"22\w{3}"/.test(JSON.stringify([meta, error.cause]));
}

/** Whether a statement was ended for taking longer than it was allowed. */
export function isCutOff(error: unknown): boolean {
  const { meta, cause } = error as Partial<Prisma.PrismaClientKnownRequestError>;
  return JSON.stringify([meta, cause]).includes('"originalCode":"57014"');
}
