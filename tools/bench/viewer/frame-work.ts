import type { Browser, Page } from 'playwright-core';

interface TraceEvent {
  name: string;
  pid: number;
  tid: number;
  /** In microseconds: the start, the length, and the thread's CPU time. */
  ts: number;
  dur?: number;
  tdur?: number;
  args?: { name?: string };
}

/** Every way in which a page's script gets the main thread. They nest. */
const SCRIPT_EVENTS = [
  'FireAnimationFrame',
  'FunctionCall',
  'RunMicrotasks',
  'HandlePostMessage',
  'EventDispatch',
  'TimerFire',
];
/** Once in each frame, after its animation callbacks. */
const END_OF_FRAME = 'PrePaint';

/** Milliseconds of script in each frame. */
export interface FrameWork {
  cpu: number[];
  /** Includes the time that the thread waited for a core, as it must while they draw in software. */
  wall: number[];
}

/** Traces the page during `action`, from its mark named `flight`. */
export async function traceFrames<Result>(
  browser: Browser,
  page: Page,
  action: () => Promise<Result>,
): Promise<{ result: Result; work: FrameWork }> {
  await browser.startTracing(page, { categories: ['devtools.timeline', 'v8.execute', 'blink.user_timing'] });
  const result = await action();
  const traceEvents = await stopTracing(browser);
  const mark = traceEvents.find(({ name }) => name === 'flight') as TraceEvent;
  const events = outermostFirst(traceEvents, mark).filter(({ ts }) => ts >= mark.ts);
  const work: FrameWork = { cpu: [], wall: [] };
  let [cpu, wall, countedUpTo] = [0, 0, 0];
  for (const { name, ts, dur = 0, tdur = 0 } of events) {
    if (name === END_OF_FRAME) {
      work.cpu.push(cpu / 1000);
      work.wall.push(wall / 1000);
      cpu = wall = 0;
    } else if (SCRIPT_EVENTS.includes(name) && ts >= countedUpTo) {
      cpu += tdur;
      wall += dur;
      countedUpTo = ts + dur;
    }
  }
  return { result, work };
}

/** The CPU time of the page's workers during `action`: all their tasks, and not only script. */
export async function traceWorker<Result>(
  browser: Browser,
  page: Page,
  action: () => Promise<Result>,
): Promise<{ result: Result; workerMilliseconds: number }> {
  await browser.startTracing(page, { categories: ['toplevel'] });
  const result = await action();
  const traceEvents = await stopTracing(browser);
  const workers = traceEvents.filter(
    ({ name, args }) => name === 'thread_name' && args?.name === 'DedicatedWorker thread',
  );
  if (workers.length === 0) throw new Error('the trace shows no worker');
  let microseconds = 0;
  for (const worker of workers) {
    let countedUpTo = 0;
    for (const { ts, dur = 0, tdur = 0 } of outermostFirst(traceEvents, worker)) {
      if (ts < countedUpTo) continue;
      microseconds += tdur;
      countedUpTo = ts + dur;
    }
  }
  return { result, workerMilliseconds: microseconds / 1000 };
}

async function stopTracing(browser: Browser): Promise<TraceEvent[]> {
  return (JSON.parse(String(await browser.stopTracing())) as { traceEvents: TraceEvent[] }).traceEvents;
}

/** The events on the thread of one of them, by their starts. */
function outermostFirst(events: TraceEvent[], { pid, tid }: TraceEvent): TraceEvent[] {
  return events
    .filter((event) => event.pid === pid && event.tid === tid)
    .sort((a, b) => a.ts - b.ts || (b.dur ?? 0) - (a.dur ?? 0));
}

export function percentile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];
}
