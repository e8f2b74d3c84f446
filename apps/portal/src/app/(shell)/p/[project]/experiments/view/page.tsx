'use client';

export { ExperimentPage as default } from '@/features/experiments/detail.tsx';
