export default async function stopPostgres() {
  if (!globalThis.testPostgres) return;
  await globalThis.testPostgres.stop();
  // In watch mode the next run starts a server of its own.
  delete process.env.TEST_DATABASE_URL;
}
