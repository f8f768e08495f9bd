import { existsSync, renameSync, rmSync } from 'node:fs';

/** Gives a finished folder its name in one step. If another process was quicker, its folder stays. */
export function publishFolder(draft: string, target: string): void {
  try {
    renameSync(draft, target);
  } catch (error) {
    rmSync(draft, { recursive: true, force: true });
    if (!existsSync(target)) throw error;
  }
}
