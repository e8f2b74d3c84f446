/** Runs side by side: a row for each key that any of them has. */
import { keysIn, type Logged } from '../fields.ts';
import { ownTags, type Pair } from '../tags.ts';

interface Run extends Logged {
  tags: Pair[];
  datasets: { name: string; digest: string }[];
}

export interface Row {
  key: string;
  /** One for each run. */
  values: (string | undefined)[];
  differs: boolean;
}

function rowsOf(lists: Pair[][]): Row[] {
  const maps = lists.map((pairs) => new Map(pairs.map(({ key, value }) => [key, value])));
  return keysIn(lists).map((key) => {
    const values = maps.map((map) => map.get(key));
    return { key, values, differs: new Set(values).size > 1 };
  });
}

/** MLflow calls every dataset "dataset" unless told otherwise, so one name may have several digests. */
function digestsOf({ datasets }: Run): Pair[] {
  const digests = (key: string): string[] => datasets.filter(({ name }) => name === key).map(({ digest }) => digest);
  return datasets.map(({ name }) => ({ key: name, value: digests(name).sort().join(', ') }));
}

export function sectionsOf(runs: Run[]): { title: string; rows: Row[] }[] {
  return Object.entries({
    Metrics: runs.map(({ metrics }) => metrics.map(({ key, text }) => ({ key, value: text }))),
    Parameters: runs.map(({ params }) => params),
    Datasets: runs.map(digestsOf),
    Tags: runs.map(({ tags }) => ownTags(tags)),
  }).map(([title, lists]) => ({ title, rows: rowsOf(lists) }));
}
