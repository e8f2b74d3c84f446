/** How servers are compared: each peer at its best setting, and all in turns. */
import { applyLoad, type Figures, type Load, type Target } from '../load.ts';
import { quantile } from '../report.ts';

export interface Contender {
  target: Target;
  load: Load;
}

const WARM_UP_SECONDS = 2;
const TRIAL_SECONDS = 1;
const ROUND_SECONDS = 1;
const FINAL_ROUNDS = 3;

const run = ({ target, load }: Contender, seconds: number) => applyLoad(target, load, seconds);

/** Each figure is the median of its rounds. Taking turns lets a busy moment on the machine hit all alike. */
export async function compare<Name extends string>(
  contenders: Record<Name, Contender>,
  rounds: number,
): Promise<Record<Name, Figures>> {
  const entries = Object.entries<Contender>(contenders).map(([name, contender]) => ({ name, contender, all: [] }));
  for (const { contender } of entries) await run(contender, WARM_UP_SECONDS);
  for (let round = 0; round < rounds; round++) {
    for (const { contender, all } of entries) all.push(await run(contender, ROUND_SECONDS));
  }
  const medians = (all: Figures[]) =>
    Object.fromEntries(
      Object.keys(all[0]).map((key) => [
        key,
        quantile(
          all.map((figures) => figures[key]),
          0.5,
        ),
      ]),
    );
  return Object.fromEntries(entries.map(({ name, all }) => [name, medians(all)])) as Record<Name, Figures>;
}

/** Short trials of every setting leave two, which are then warmed up and compared in full. */
export async function bestOf(title: string, settings: Record<string, Target>, load: Load): Promise<Contender> {
  const rates = new Map<string, number>();
  for (const [name, target] of Object.entries(settings)) {
    await run({ target, load }, TRIAL_SECONDS / 2);
    rates.set(name, (await run({ target, load }, TRIAL_SECONDS)).perSecond);
  }
  const ranked = [...rates].sort(([, left], [, right]) => right - left);
  const [first, second] = ranked.map(([name]) => ({ name, target: settings[name], load }));
  const final = await compare({ first, second }, FINAL_ROUNDS);
  const best = final.second.perSecond > final.first.perSecond ? second : first;
  const trials = ranked.map(([name, rate]) => `  ${rate.toFixed(0)}/s\t${name}`);
  console.error([`${title} is best with ${best.name}. Its trials:`, ...trials].join('\n'));
  return best;
}
