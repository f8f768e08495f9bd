import pg from 'pg';

const { DATE, TIMESTAMP, TIMESTAMPTZ } = pg.types.builtins;
const parseInstant = pg.types.getTypeParser(TIMESTAMPTZ) as (text: string) => unknown;

/** The driver reads dates and zoneless timestamps in the zone of the process. Here a date stays text, and the rest is UTC. */
export const zonelessTypes = new pg.TypeOverrides();
zonelessTypes.setTypeParser(DATE, (text) => text);
zonelessTypes.setTypeParser(TIMESTAMP, (text) => parseInstant(text.replace(/(?<=\d)(?=( BC)?$)/, '+00')));

// The same for writing, which the driver can only be told for the whole process.
pg.defaults.parseInputDatesAsUTC = true;
