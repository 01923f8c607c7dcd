#!/usr/bin/env node
// Outside dist, because npm links a command only if its file exists before the build.
import { main } from '../dist/main.js';

process.exitCode = await main(process.argv.slice(2));
