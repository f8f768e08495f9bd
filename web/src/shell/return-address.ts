/** Sent on `window` just before the page is left for the login page. */
export const loginExpired = 'keelson:login-expired';

/** The login page carries the fragment through its form, which brings the user back to this very screen. */
export function logInAgain(): Promise<never> {
  dispatchEvent(new Event(loginExpired));
  location.replace(`login.html?expired${location.hash}`);
  return new Promise(() => undefined);
}
