'use client';

export { FilePage as default } from '@/features/files/detail.tsx';
