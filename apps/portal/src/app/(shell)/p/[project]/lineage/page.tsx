'use client';

export { LineagePage as default } from '@/features/lineage/page.tsx';
