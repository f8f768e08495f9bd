function shellWord(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}

/** For a POSIX shell. The session cookie is out of a script's reach, so the command takes a token from `$TOKEN`. */
export function curlCommand(url: string, body: unknown): string {
  return [
    `curl ${shellWord(url)}`,
    '-H "Authorization: Bearer $TOKEN"',
    "-H 'Content-Type: application/json'",
    `--data-raw ${shellWord(JSON.stringify(body))}`,
  ].join(' \\\n  ');
}
