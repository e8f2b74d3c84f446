import type { ReactElement } from 'react';
import { lookOf, type State } from './states.ts';
import classes from './status.module.css';

export function Status({ state, pill = false }: { state: State; pill?: boolean }): ReactElement {
  const { label, tone, icon: Icon, meaning, spins } = lookOf(state);
  return (
    <span
      className={pill ? classes.pill : classes.status}
      data-tone={tone}
      title={meaning}
      role={pill ? 'status' : undefined}
    >
      <Icon size={15} className={spins ? 'spin' : undefined} aria-hidden />
      {label}
    </span>
  );
}
