// Preloaded into the command line, and its threads, to make one thing go wrong at an exact moment.
// FAULT is JSON: at the `nth` call (or `'every'` call) of `fs[call]` in a thread with an argument that matches `path`,
// do `action`.
// With TRACE, each file that the main thread finishes is logged there.
const fs = require('node:fs');
const { syncBuiltinESMExports } = require('node:module');
const { isMainThread } = require('node:worker_threads');

const ACTIONS = {
  signal: ({ signal }) => process.kill(process.pid, signal),
  crash: () => process.exit(70),
  fail({ code, call }) {
    throw Object.assign(new Error(code), { code, syscall: call });
  },
};

function intercept(call, before) {
  const original = fs[call];
  fs[call] = (...args) => {
    before(args.filter((argument) => typeof argument === 'string'));
    return original(...args);
  };
}

if (process.env.TRACE && isMainThread)
  intercept('renameSync', ([, target]) => fs.appendFileSync(process.env.TRACE, `${target}\n`));
const fault = JSON.parse(process.env.FAULT ?? 'null');
if (fault && isMainThread !== Boolean(fault.inThread)) {
  let calls = 0;
  intercept(fault.call, (paths) => {
    const matches = !fault.path || paths.some((path) => new RegExp(fault.path).test(path));
    if (matches && (fault.nth === 'every' || ++calls === (fault.nth ?? 1))) ACTIONS[fault.action](fault);
  });
}
syncBuiltinESMExports();
