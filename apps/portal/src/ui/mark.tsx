import type { ReactElement } from 'react';

/** A hull on its way down the slip. */
export function Mark({ size = 24 }: { size?: number }): ReactElement {
  return (
    <svg width={size} height={size} viewBox="0 0 32 32" aria-hidden="true" style={{ flex: 'none' }}>
      <rect width="32" height="32" rx="8" fill="var(--accent-fill)" />
      <g transform="rotate(16 16 16)" fill="#fff">
        <path d="M6.5 10h20l-4.2 6.3a2.5 2.5 0 0 1-2.1 1.2H9a2.5 2.5 0 0 1-2.5-2.5z" />
        <rect x="5.5" y="20" width="22" height="2.6" rx="1.3" opacity=".65" />
      </g>
    </svg>
  );
}
