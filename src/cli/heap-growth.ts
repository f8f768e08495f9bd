import { setFlagsFromString } from 'node:v8';

/**
 * On a machine with memory to spare, V8 lets garbage pile up to several times what is in use before it collects.
 * Call this once the code is loaded: V8 refuses its cache of compiled code after any change of a flag.
 */
export function limitHeapGrowth(): void {
  if (process.execArgv.some((flag) => /^--heap[-_]growing[-_]percent/.test(flag))) return;
  setFlagsFromString('--heap-growing-percent=50');
}
