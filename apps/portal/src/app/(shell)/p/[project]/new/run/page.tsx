'use client';

export { NewRunPage as default } from '@/features/runs/launch/page.tsx';
