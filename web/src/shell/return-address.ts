import { attempt } from './storage.js';

/** Where web/login/login.js leaves the fragment that the login page was opened with. */
const returnKey = 'keelson.return';

/** Sent on `window` just before the page is left for the login page. */
export const loginExpired = 'keelson:login-expired';

export function logInAgain(): Promise<never> {
  dispatchEvent(new Event(loginExpired));
  location.replace(`login.html?expired${location.hash}`);
  return new Promise(() => undefined);
}

/** A fragment never reaches the server, so its redirect after a login cannot restore one. */
export function restoreReturnAddress(): void {
  attempt(() => {
    const hash = sessionStorage.getItem(returnKey);
    sessionStorage.removeItem(returnKey);
    if (hash?.startsWith('#/') && !location.hash) history.replaceState(null, '', hash);
  });
}
