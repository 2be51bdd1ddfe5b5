// Mocha loads this first. It ends a run's summary with what was left out for want of data or a program, since a
// pending line is lost among a thousand. Workers tell the main process through a file.
import { appendFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

export function noteNotRun(title, reason) {
  if (process.env.OCTOLOD_NOT_RUN) appendFileSync(process.env.OCTOLOD_NOT_RUN, `${title}: ${reason}\n`);
}

export function mochaGlobalSetup() {
  process.env.OCTOLOD_NOT_RUN = join(mkdtempSync(join(tmpdir(), 'octolod-test-')), 'not-run.txt');
  writeFileSync(process.env.OCTOLOD_NOT_RUN, '');
}

export function mochaGlobalTeardown() {
  const { OCTOLOD_NOT_RUN: list, GITHUB_STEP_SUMMARY: workflowSummary } = process.env;
  const lines = readFileSync(list, 'utf8').split('\n').filter(Boolean).sort();
  rmSync(dirname(list), { recursive: true });
  if (lines.length === 0) return;
  const summary = `NOT RUN, so this result says nothing of:\n${lines.map((line) => `- ${line}\n`).join('')}`;
  console.log(summary.replace(/^(?=.)/gm, '  '));
  if (workflowSummary) appendFileSync(workflowSummary, summary);
}
