import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';
import { noteNotRun } from './not-run.js';

/** Servers live in sbin, which an ordinary user's PATH leaves out. */
const FOLDERS = [...process.env.PATH.split(delimiter), '/usr/sbin', '/usr/local/sbin'];

/** The full path of an installed program, or undefined. */
function findProgram(name) {
  return FOLDERS.map((folder) => join(folder, name)).find((path) => {
    try {
      accessSync(path, constants.X_OK);
      return true;
    } catch {
      return false;
    }
  });
}

/** Skips a hook or test, given as its `this`, and says why in the run's summary. In CI a skip is a failure. */
export function skipBecause(context, reason) {
  if (process.env.CI) throw new Error(`${reason}, and CI may not skip tests`);
  const { test } = context;
  noteNotRun((test.type === 'hook' ? test.parent : test).fullTitle(), reason);
  context.skip();
}

/** Call in `before(function () {…})` or in a test: returns the program's path, or skips. */
export function requireProgram(context, name) {
  return findProgram(name) ?? skipBecause(context, `${name} is not installed`);
}
