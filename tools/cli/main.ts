#!/usr/bin/env node
// The build bundles `program.ts` with the packages, and package.json gives the bundle this name.
import '#command-line';
