import type { JSX } from 'preact';

/** Strokes on a grid of 20 by 20. */
const paths = {
  alert: 'M10 2.5a7.5 7.5 0 1 0 0 15 7.5 7.5 0 0 0 0-15M10 6v4.5M10 13.5v.1',
  arrowDown: 'M10 4v12M5.5 11.5 10 16l4.5-4.5',
  arrowUp: 'M10 16V4M5.5 8.5 10 4l4.5 4.5',
  book: 'M10 5.5C8 4 5.5 4 3 4v11c2.5 0 5 0 7 1.5 2-1.5 4.5-1.5 7-1.5V4c-2.5 0-5 0-7 1.5v11',
  braces: 'M7 3.5C3.5 3.5 7 10 3 10c4 0 .5 6.5 4 6.5M13 3.5c3.5 0 0 6.5 4 6.5-4 0-.5 6.5-4 6.5',
  chart: 'M3.5 3v14M7 5.5h9.5M7 10h6M7 14.5h3',
  check: 'm4 10.5 4 4 8-9',
  chevronDown: 'm5.5 8 4.5 4.5L14.5 8',
  chevronLeft: 'M12 5.5 7.5 10l4.5 4.5',
  chevronRight: 'm8 5.5 4.5 4.5L8 14.5',
  clock: 'M10 2.5a7.5 7.5 0 1 0 0 15 7.5 7.5 0 0 0 0-15M10 6v4l3 2',
  close: 'm5 5 10 10M15 5 5 15',
  copy: 'M7.5 7.5H17V17H7.5zM4.5 12.5H3V3h9.5v1.5',
  download: 'M10 3v9.5M6 9l4 4 4-4M3.5 14v3h13v-3',
  edit: 'm3.5 16.5.8-3.8 9.2-9.2 3 3-9.2 9.2zM11.5 5.5l3 3',
  key: 'M6 10.5a3.3 3.3 0 1 0 .1 0M8.5 11.5 16.5 3.5M14 6l2.5 2.5',
  link: 'm8 12 4-4M9 5.5l1-1a3.9 3.9 0 0 1 5.5 5.5l-1 1M11 14.5l-1 1A3.9 3.9 0 0 1 4.5 10l1-1',
  logOut: 'M8 3.5H3.5v13H8M8 10h9M13.5 6.5 17 10l-3.5 3.5',
  menu: 'M3 5.5h14M3 10h14M3 14.5h14',
  monitor: 'M3 4h14v9.5H3zM7 17h6M10 13.5V17',
  moon: 'M16.5 12A7 7 0 1 1 8 3.5a6.5 6.5 0 0 0 8.5 8.5',
  play: 'M6 4v12l10-6z',
  plus: 'M10 4v12M4 10h12',
  search: 'M9 3.5a5.5 5.5 0 1 0 0 11 5.5 5.5 0 0 0 0-11M13 13l4 4',
  spark: 'M10 2.5c.8 5 2.5 6.7 7.5 7.5-5 .8-6.7 2.5-7.5 7.5-.8-5-2.5-6.7-7.5-7.5 5-.8 6.7-2.5 7.5-7.5',
  sun: 'M10 7a3 3 0 1 0 0 6 3 3 0 0 0 0-6M10 2v1.5M10 16.5V18M2 10h1.5M16.5 10H18M4.5 4.5l1 1M14.5 14.5l1 1M4.5 15.5l1-1M14.5 5.5l1-1',
  table: 'M3 4h14v12H3zM3 8h14M8 8v8',
  terminal: 'm3.5 5 5 5-5 5M10.5 15.5h6',
  trash: 'M3.5 5.5h13M8 5.5V3h4v2.5M5 5.5 5.8 17h8.4L15 5.5',
  upload: 'M10 13V3.5M6 7l4-4 4 4M3.5 14v3h13v-3',
  user: 'M10 3a3.3 3.3 0 1 0 .1 0M3.5 17c1-6 12-6 13 0',
  users:
    'M7.5 4a2.8 2.8 0 1 0 .1 0M2 16.5c.8-5.3 10.2-5.3 11 0M13 4.3a2.7 2.7 0 0 1 0 5M15.3 12.8c1.4.6 2.4 1.8 2.7 3.7',
} as const;

export type IconName = keyof typeof paths;

export function Icon({ name }: { name: IconName }): JSX.Element {
  return (
    <svg class="icon" viewBox="0 0 20 20" aria-hidden="true">
      <path d={paths[name]} />
    </svg>
  );
}
