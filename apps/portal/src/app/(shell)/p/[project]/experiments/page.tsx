'use client';

export { ExperimentsPage as default } from '@/features/experiments/list.tsx';
