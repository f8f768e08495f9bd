#!/usr/bin/env node
import module from 'node:module';

// Node 22 and later keep compiled code between starts.
module.enableCompileCache?.();
const { runCommandLine } = await import('../dist/cli/run-command-line.js');
await runCommandLine({ servesByDefault: false });
