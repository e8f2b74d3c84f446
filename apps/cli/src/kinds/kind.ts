import { quote, SlipwayError, suggest } from '@slipway/specs';
import type { Session } from '../session.ts';
import { type Columns, table } from '../terminal/table.ts';
import { say } from '../terminal/text.ts';

export const PAGE_SIZE = 100;

export interface Filter {
  search?: string;
  states?: string[];
  pipeline?: string;
  trigger?: string;
  createdBy?: string;
  group?: string;
  serviceAccount?: string;
  server?: string;
  tag?: string;
  experiment?: string;
  filter?: string;
  orderBy?: string[];
  deleted?: boolean;
  limit?: number;
}

const NARROWING = ['search', 'states', 'pipeline', 'trigger', 'createdBy', 'tag', 'filter', 'deleted'] as const;

/** What `get` and `delete` need to know of a kind of thing. */
interface Definition<Row> {
  /** Singular, as it is typed. */
  name: string;
  inProject: boolean;
  columns: Columns<Row>;
  /** The states that it can be filtered by. */
  states?: readonly string[];
  /** Whether it can be filtered by a trigger. */
  byTrigger?: boolean;
  /** In place of `columns`, where it is. */
  columnsByTrigger?: Columns<Row>;
  /** In place of `columns`, for a list whose columns depend on its rows. */
  listColumns?(rows: Row[], filter: Filter): Columns<Row>;
  /** The command that makes the first one. */
  firstStep?: string;
  list(session: Session, filter: Filter): Promise<Row[]>;
  get(session: Session, name: string): Promise<Row>;
  /** Said under the table when one is asked for. */
  details?(row: Row): string[];
  remove?(session: Session, name: string): Promise<unknown>;
  restore?(session: Session, name: string): Promise<unknown>;
}

export interface Kind extends Pick<Definition<unknown>, 'name' | 'states' | 'byTrigger' | 'remove' | 'restore'> {
  show(session: Session, name: string | undefined, filter: Filter): Promise<void>;
}

export const pluralOf = ({ name }: Pick<Kind, 'name'>): string => `${name.replace(/y$/, 'ie')}s`;

/** A filter's states, as the API's type. */
export function among<State extends string>(all: readonly State[], wanted: string[] | undefined): State[] | undefined {
  return wanted && all.filter((state) => wanted.includes(state));
}

export function defineKind<Row>(kind: Definition<Row>): Kind {
  const describe = (row: Row): string => [table([row], kind.columns), ...(kind.details?.(row) ?? [])].join('\n\n');
  return {
    ...kind,
    async show(session, name, filter) {
      if (name !== undefined) return session.output.result(await kind.get(session, name), describe);
      const rows = await kind.list(session, filter);
      const columns = (filter.trigger && kind.columnsByTrigger) || kind.listColumns?.(rows, filter) || kind.columns;
      session.output.result(rows, rows.length > 0 ? table(rows, columns) : '');
      if (rows.length > 0 || session.output.format) return;
      const isFiltered = NARROWING.some((key) => filter[key]);
      const hint = kind.firstStep && !isFiltered ? ` Start with: ${kind.firstStep}` : '';
      say(`No ${pluralOf(kind)} found${kind.inProject ? ` in project ${session.project}` : ''}.${hint}`);
    },
  };
}

/** For kinds that the API lists but does not look up. */
export function findNamed<Row extends { name: string }>(rows: Row[], kind: string, name: string): Row {
  const row = rows.find((candidate) => candidate.name === name);
  if (row) return row;
  const names = rows.map((candidate) => candidate.name);
  throw new SlipwayError('NOT_FOUND', `There is no ${kind} ${quote(name)}. ${suggest(name, names)}`.trim());
}

/** For kinds that the API lists whole. */
function matching<Row extends { name: string }>(rows: Row[], { search = '' }: Filter): Row[] {
  return rows.filter(({ name }) => name.includes(search.toLowerCase()));
}

/** The parts of a kind that the API hands over whole. */
export function listedWhole<Row extends { name: string }>(name: string, load: (session: Session) => Promise<Row[]>) {
  return {
    name,
    inProject: false,
    list: async (session: Session, filter: Filter): Promise<Row[]> => matching(await load(session), filter),
    get: async (session: Session, wanted: string): Promise<Row> => findNamed(await load(session), name, wanted),
  };
}

export interface Status {
  state: string;
  message: string | null;
}

/** Calls `report` with a line whenever the state or its message is new. */
export function statusReporter(report: (line: string) => void): (status: Status) => void {
  let last = '';
  return ({ state, message }) => {
    const line = message ? `${state}: ${message}` : state;
    if (line !== last) report(line);
    last = line;
  };
}
