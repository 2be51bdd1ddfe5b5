import { dirname, isAbsolute } from 'node:path';
import { z } from 'zod';
import { liesWithin, type TaskKind } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';

export const count = z.int().nonnegative();
export const colouring = z.enum(['none', 'vertex', 'face']);

/** The schemas of path fields, for one build. Symbolic links are followed when a file is opened: see `permitted`. */
export interface PathSchemas {
  scratchFolder: z.ZodType<string>;
  /** A file in the scratch folder, or the start of such names: the only place that a task may write. */
  scratch: z.ZodType<string>;
  /** A file to read, within the worker's root if it has one. */
  source: z.ZodType<string>;
}

export interface KnownTask {
  name: string;
  module: string;
  schema: z.ZodType;
}

/** The kinds of task that a worker may run. */
export type TaskList = (paths: PathSchemas) => KnownTask[];

/** The dotted name of every field of `Value`, at any depth, optional or not. */
type FieldNames<Value> = Value extends readonly (infer Item)[]
  ? FieldNames<Item>
  : Value extends object
    ? { [Key in keyof Value & string]: Key | `${Key}.${FieldNames<Value[Key]>}` }[keyof Value & string]
    : never;

/** Pairs a kind of task with the schema of its input. Compiles only if the two have exactly the same fields. */
export function known<Input, Schema extends z.ZodType<NoInfer<Input>>>(
  { name, module }: TaskKind<Input, unknown>,
  schema: Schema &
    ([Input, FieldNames<Input>] extends [z.output<Schema>, FieldNames<z.output<Schema>>]
      ? unknown
      : 'the schema differs from the input type'),
): KnownTask {
  return { name, module, schema };
}

/** Turns a job into a task that is safe to run, or throws. */
export type TaskChecker = (name: string, input: unknown) => { name: string; module: string; input: unknown };

export function taskChecker(list: TaskList, { scratch, root }: { scratch: string; root?: string }): TaskChecker {
  const absolute = z
    .string()
    .refine((path) => isAbsolute(path) && !path.includes('\0'), { error: 'expected an absolute path', abort: true });
  const within = (folder: string, holds: (path: string) => boolean): z.ZodType<string> =>
    absolute.refine(holds, { error: ({ input }) => `${String(input)} is outside ${folder}` });
  const tasks = list({
    scratchFolder: z.literal(scratch),
    // By name alone, since a tile lists thousands of these.
    scratch: within(scratch, (path) => dirname(path) === scratch && !/[/\\]\.{0,2}$/.test(path)),
    source: root === undefined ? absolute : within(root, (path) => liesWithin(root, path)),
  });
  return (name, input) => {
    const task = tasks.find((each) => each.name === name);
    if (!task) throw new OctolodError('input', `refused a task of the unknown kind ${name}`);
    const { data, error } = task.schema.safeParse(input);
    if (error) throw new OctolodError('input', `refused a task ${name}: ${describe(error.issues[0])}`);
    return { name, module: task.module, input: data };
  };
}

function describe(issue: z.core.$ZodIssue, outerPath: PropertyKey[] = []): string {
  const path = [...outerPath, ...issue.path];
  // Of a union's members, the one with the fewest faults is the one that was meant.
  const [closest] = issue.code === 'invalid_union' ? issue.errors.toSorted((a, b) => a.length - b.length) : [];
  return closest ? describe(closest[0], path) : `${path.join('.') || 'input'}: ${issue.message}`;
}
