'use client';

export { ComparisonPage as default } from '@/features/experiments/compare/page.tsx';
