import { distance } from 'fastest-levenshtein';

/** The candidate that `name` most likely misspells, if any is close enough to be worth suggesting. */
export function nearestName(name: string, candidates: Iterable<string>): string | undefined {
  const wanted = name.toLowerCase();
  let nearest: string | undefined;
  let tooFar = Math.max(3, Math.floor(wanted.length / 3) + 1);
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - wanted.length) >= tooFar) continue;
    const edits = distance(wanted, candidate.toLowerCase());
    if (edits < tooFar && edits < Math.max(wanted.length, candidate.length)) [nearest, tooFar] = [candidate, edits];
  }
  return nearest;
}
