export { Arena, MEGABYTE } from './arena.js';
export { BlockCache } from './block-cache.js';
export {
  DEFAULT_MEMORY,
  memoryForArena,
  planBudget,
  SMALLEST_MEMORY,
  type Budget,
  type BudgetOptions,
} from './budget.js';
export { withEarlyThreads } from './early-threads.js';
export { ExternalSorter, sortBins } from './external-sort.js';
export { flushFile, freeBytes, isSameFile, removePath, renameFile, systemCode } from './file-system.js';
export {
  explainFileError,
  FileReader,
  FileWriter,
  readJsonFile,
  readUpTo,
  readWholeFile,
  UNFINISHED,
  withFileReader,
  writeAll,
  writeJsonFile,
  writeWholeFile,
} from './files.js';
export type { Job, JobOptions } from './job.js';
export { FileSource, withModelFile } from './model-file.js';
export type { Progress } from './progress.js';
export { RadixSorter } from './radix-sort.js';
export { joinRecords, RecordReader, RecordWriter, type Records } from './records.js';
export { RowLookup } from './row-lookup.js';
export { RunWriter } from './run-writer.js';
export { countBins, readBins, RunSet, type BinRange, type Run, type RunShape } from './runs.js';
export { liesWithin, permitted } from './task-bounds.js';
export type { RunnerSetting, TaskContext, TaskKind, TaskRunner } from './task.js';
export { ThreadPool } from './thread-pool.js';
export { VERSION } from './version.js';
export { withJob } from './with-job.js';
