'use client';

export { ExperimentRunPage as default } from '@/features/experiments/run/page.tsx';
