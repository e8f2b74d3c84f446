import pg from 'pg';

/** Whether a migrated database has no user yet, so that the gateway's next start is its first. */
export async function isFresh(url: string): Promise<boolean> {
  const client = new pg.Client(url);
  await client.connect();
  return (await client.query('SELECT 1 FROM "User" LIMIT 1').finally(() => client.end())).rowCount === 0;
}
