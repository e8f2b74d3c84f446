'use client';

export { ShareLinksPage as default } from '@/features/files/links.tsx';
