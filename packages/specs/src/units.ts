/** Quantities as text and as numbers. Without zod, which a runner has no time to load. */
const byteUnits: Record<string, number> = {
  '': 1,
  k: 1e3,
  M: 1e6,
  G: 1e9,
  T: 1e12,
  Ki: 2 ** 10,
  Mi: 2 ** 20,
  Gi: 2 ** 30,
  Ti: 2 ** 40,
};
const secondUnits: Record<string, number> = { d: 86_400, h: 3600, m: 60, s: 1 };

export type Quantity = string | number;

function scaled(quantity: Quantity, units: Record<string, number>): number {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?|\.\d+) ?([A-Za-z]{0,2})$/.exec(String(quantity).trim()) ?? [];
  const product = Number(amount) * (units[unit] ?? Number.NaN);
  // 1.1 * 1000 is a hair over 1100, which must not round up.
  return Number.isInteger(product) ? product : Math.ceil(Number(product.toPrecision(15)));
}

/** `2`, `0.5` or `"500m"` as thousandths of a core. NaN when it is none of these. */
export function toMillicores(cpu: Quantity): number {
  return scaled(cpu, { '': 1000, m: 1 });
}

/** `"512Mi"`, `"16Gi"`, `"1G"` or a number of bytes. NaN when it is none of these. */
export function toBytes(memory: Quantity): number {
  return scaled(memory, byteUnits);
}

/** `90`, `"90s"`, `"15m"` or `"1h30m"` as seconds. NaN when it is none of these. */
export function toSeconds(duration: Quantity): number {
  const text = String(duration).trim();
  if (/^\d+$/.test(text)) return Number(text);
  if (!/^(\d+[dhms] ?)+$/.test(text)) return Number.NaN;
  return (text.match(/\d+[dhms]/g) ?? []).reduce((sum, part) => sum + scaled(part, secondUnits), 0);
}

export function formatBytes(bytes: number): string {
  const unit = ['Ti', 'Gi', 'Mi', 'Ki'].find((name) => bytes >= (byteUnits[name] ?? 1));
  return unit ? `${Number((bytes / (byteUnits[unit] ?? 1)).toFixed(2))}${unit}` : String(bytes);
}

export function formatSeconds(total: number): string {
  let rest = Math.round(total);
  let text = '';
  for (const [unit, size] of Object.entries(secondUnits)) {
    if (rest >= size) text += `${Math.floor(rest / size)}${unit}`;
    rest %= size;
  }
  return text || '0s';
}
