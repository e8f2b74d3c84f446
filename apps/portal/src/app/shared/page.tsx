'use client';

export { SharedPage as default } from '@/features/files/shared.tsx';
