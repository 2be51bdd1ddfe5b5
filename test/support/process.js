import { spawn } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';

const PATIENCE_MS = 60_000;

/** Polls until `condition` gives something true, and returns that. */
export async function until(condition, what = String(condition)) {
  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await sleep(5)) {
    const value = await condition();
    if (value) return value;
  }
  throw new Error(`gave up waiting for ${what}`);
}

/**
 * Call inside `describe`: returns a function that starts a program, which is killed after the test.
 * The process has `stdout` and `stderr` so far, `ended` for its exit, `prints(pattern)` and `kill(signal)`.
 */
export function suiteProcesses() {
  const started = [];
  afterEach(() => Promise.all(started.splice(0).map((running) => running.kill())));
  return (command, options) => {
    const child = spawn(command[0], command.slice(1).map(String), { stdio: ['ignore', 'pipe', 'pipe'], ...options });
    const running = { pid: child.pid, stdout: '', stderr: '', over: false };
    for (const stream of ['stdout', 'stderr']) child[stream].on('data', (text) => (running[stream] += text));
    running.ended = new Promise((resolve) =>
      child.on('close', (status, signal) => resolve(Object.assign(running, { status, signal, over: true }))),
    );
    running.kill = (signal = 'SIGKILL') => child.kill(signal) && running.ended;
    running.prints = (pattern) =>
      until(() => {
        const match = pattern.exec(running.stdout + running.stderr);
        if (!match && running.over)
          throw new Error(`ended without printing ${pattern}:\n${running.stdout}${running.stderr}`);
        return match;
      }, pattern);
    started.push(running);
    return running;
  };
}
