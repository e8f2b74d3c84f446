import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { z } from 'zod';

export const passwordSchema = z.string().min(8, 'must be at least 8 characters long.').max(1024);

interface Cost {
  N: number;
  r: number;
  p: number;
}

// 32 MiB per hash. The cost is stored with each hash, so it can be raised without locking anyone out.
const COST: Cost = { N: 2 ** 15, r: 8, p: 3 };

function derive(password: string, salt: Buffer, cost: Cost): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const options = { ...cost, maxmem: 256 * cost.N * cost.r };
    scrypt(password.normalize('NFKC'), salt, 32, options, (error, key) => (error ? reject(error) : resolve(key)));
  });
}

export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16);
  const key = await derive(password, salt, COST);
  return ['scrypt', COST.N, COST.r, COST.p, salt.toString('base64url'), key.toString('base64url')].join('$');
}

/** Takes as long without a hash as with one, so that timing does not tell which users exist. */
export async function verifyPassword(password: string, hash: string | null): Promise<boolean> {
  const [, N, r, p, salt = '', expected] = hash?.split('$') ?? [];
  const cost = expected ? { N: Number(N), r: Number(r), p: Number(p) } : COST;
  const key = await derive(password, Buffer.from(salt, 'base64url'), cost);
  return expected !== undefined && timingSafeEqual(key, Buffer.from(expected, 'base64url'));
}
