// A statement stops itself when its answer outgrows the limit, long before it could build gigabytes. A running sum
// cannot do that: once a window's rows outgrow work_mem, PostgreSQL builds all the rest of them into a temporary file.

/** Stands in the error with which the statement stops. */
export const tooLargeMarker = 'keelson: the answer is too large';

/** With so many samples to the limit, the chance that an answer within it is counted this much too high is below 1e-12. */
const samples = 1024;
const margin = 1.25;

/**
 * Passes a row's JSON through, and counts it with all others of its depth in a setting that lasts for the statement.
 * Setting it for each row would be slow, so a short row is counted by chance, at a weight that makes up for the rest.
 * The exact limit is held by whoever reads the answer.
 */
export function counted(json: string, depth: number, maxBytes: number): string {
  const weight = Math.ceil(maxBytes / samples);
  const bytes = `octet_length(${json})`;
  const name = `'keelson.built_${depth}'`;
  // The count follows a stamp, so that what an earlier statement of the transaction has left reads as nothing.
  const stamp = 'statement_timestamp()::text';
  const countIn = (setting: string): string => `concat(0, split_part(${setting}, ${stamp}, 2))::int8`;
  const sum = `${countIn(`current_setting(${name}, true)`)} + greatest(${bytes}, ${weight})`;
  const total = countIn(`set_config(${name}, concat(${stamp}, ${sum}), true)`);
  const checked = `case when ${total} > ${Math.ceil(maxBytes * margin)} then ${stop(bytes)} else ${json} end`;
  return `case when random() * ${weight} < ${bytes} then ${checked} else ${json} end`;
}

/** Stored texts know their lengths without being read, so a row that repeats a huge one is stopped before it is built. */
export function unlessTextsAreTooLong(json: string, texts: readonly string[], maxBytes: number): string {
  const bytes = `(select sum(bytes) from unnest(array[${texts.map((text) => `octet_length(${text})`).join(', ')}]) bytes)`;
  return `case when ${bytes} > ${maxBytes} then ${stop(bytes)} else ${json} end`;
}

/** SQL cannot raise an error by name, so a cast that must fail does it. The variable keeps it from failing in the planner. */
function stop(variable: string): string {
  return `('${tooLargeMarker} ' || ${variable})::int::text`;
}
