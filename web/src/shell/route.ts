import { useEffect, useState } from 'preact/hooks';
import { attempt } from './storage.js';

/** `#/data/Bank?search=x` has the path `['data', 'Bank']`. */
export interface Route {
  readonly path: readonly string[];
  readonly options: Readonly<Record<string, string | undefined>>;
}

export function hrefOf(path: Route['path'], options: Route['options'] = {}): string {
  const given = Object.entries(options).filter((option): option is [string, string] => Boolean(option[1]));
  const search = new URLSearchParams(given).toString();
  return `#/${path.map(encodeURIComponent).join('/')}${search && `?${search}`}`;
}

function currentRoute(): Route {
  const [, path = '', search = ''] = /^#\/([^?]*)\??(.*)$/.exec(location.hash) ?? [];
  return {
    path: path.split('/').map((part) => attempt(() => decodeURIComponent(part)) ?? part),
    options: Object.fromEntries(new URLSearchParams(search)),
  };
}

export function navigate(href: string, { replace = false } = {}): void {
  if (replace) location.replace(href);
  else location.assign(href);
}

export function useRoute(): Route {
  const [route, setRoute] = useState(currentRoute);
  useEffect(() => {
    let hash: string | undefined;
    const follow = (): void => {
      if (hash !== location.hash) setRoute(currentRoute());
      hash = location.hash;
    };
    follow();
    addEventListener('hashchange', follow);
    return () => removeEventListener('hashchange', follow);
  }, []);
  return route;
}
