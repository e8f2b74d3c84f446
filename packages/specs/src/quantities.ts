import { z } from 'zod';
import { type Quantity, toBytes, toMillicores, toSeconds } from './units.ts';

export * from './units.ts';

function quantitySchema(
  parse: (quantity: Quantity) => number,
  most: number,
  example: string,
): z.ZodType<Quantity, Quantity> {
  const error = `must be ${example}.`;
  return z
    .union([z.number(), z.string()], { error: (issue) => (issue.input === undefined ? 'is required.' : error) })
    .refine((quantity) => parse(quantity) <= most, { error });
}

export const cpuSchema = quantitySchema(toMillicores, 2e9, 'a number of cores, like 2, 0.5 or "500m"');
export const memorySchema = quantitySchema(
  toBytes,
  Number.MAX_SAFE_INTEGER,
  'an amount of memory, like "512Mi" or "16Gi"',
);
export const storageSchema = quantitySchema(toBytes, Number.MAX_SAFE_INTEGER, 'a size, like "500Mi" or "2Ti"');
export const countSchema = z.int().min(0).max(1_000_000);
export const durationSchema = quantitySchema(
  toSeconds,
  365 * 86_400,
  'a duration of up to a year, like "90s", "15m" or "1h30m"',
);

export interface Resources {
  millicores: number;
  memoryBytes: number;
  gpus: number;
}
