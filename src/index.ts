export { StartupError } from './platform/errors/startup-error.js';
export type { App } from './wiring/assemble-app.js';
export { createApp, type AppOptions } from './wiring/create-app.js';
