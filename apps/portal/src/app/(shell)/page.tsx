'use client';

export { HomePage as default } from '@/shell/home.tsx';
