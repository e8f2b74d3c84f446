'use client';

import type { ReactElement } from 'react';
import { NotFound } from '@/ui/loaded.tsx';

export default function NotFoundPage(): ReactElement {
  return (
    <main>
      <NotFound />
    </main>
  );
}
