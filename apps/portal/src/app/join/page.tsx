'use client';

export { JoinPage as default } from '@/auth/links.tsx';
