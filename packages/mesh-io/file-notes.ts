// What readers find in a file besides its triangles. Whatever is not used is named in one warning.
import { isSameAttribute, type Attribute, type Metadata, type Schema } from '../attributes/index.js';
import { listFields, mayBeChosen, MOST_FIELD_WORDS, type FieldChoice } from './field-choice.js';
import { widerType } from './tables/field-values.js';

const MOST_LISTED = 24;
const [NORMALS, GROUPS] = ['normals', 'the names of groups'];

/** A reader fills this in while it opens a file. */
export class FileNotes {
  /** Every field of the file, whether or not it is read. */
  readonly fields: Attribute[] = [];
  /** Each is a noun phrase with no count in it, so that the same thing in many files is named once. */
  readonly unused = new Set<string>();
  metadata: Metadata = {};

  constructor(
    readonly name: string,
    private readonly choice?: FieldChoice,
  ) {}

  /** Notes the file's fields, and returns those to read. */
  offer(fields: Schema): Attribute[] {
    this.fields.push(...fields);
    return fields.filter((field) => mayBeChosen(field, this.choice)).slice(0, MOST_FIELD_WORDS);
  }

  /** Takes in the types that a parser found fields to need. */
  widen(fields: Schema): void {
    for (const wider of fields) {
      const index = this.fields.findIndex((field) => isSameAttribute(field, wider));
      if (index < 0) continue;
      this.fields[index] = { ...this.fields[index], type: widerType(this.fields[index].type, wider.type) };
    }
  }

  skip(...things: string[]): void {
    for (const thing of things) this.unused.add(thing.replace(/\p{Cc}/gu, ' ').slice(0, 200));
  }

  skipNormals(): void {
    this.unused.add(NORMALS);
  }

  skipGroups(): void {
    this.unused.add(GROUPS);
  }

  skipUvs(): void {
    this.unused.add('texture coordinates, as there is no image');
  }
}

export interface FieldUse {
  offered: Schema;
  kept: Schema;
  choice?: FieldChoice;
}

/** What the files hold that is neither used nor a field. */
const unusedIn = (notes: readonly FileNotes[]): string[] => [...new Set(notes.flatMap(({ unused }) => [...unused]))];

/**
 * The warning that names what was left out, if anything was. Normals are worked out again from the faces, and groups
 * do not show, so those alone deserve a warning only where everything was to be kept.
 */
export function describeUnused(notes: readonly FileNotes[], { offered, kept, choice }: FieldUse): string | undefined {
  const left = offered.filter((field) => !kept.some((other) => isSameAttribute(field, other)));
  const things = unusedIn(notes);
  if (things.length > MOST_LISTED) things.splice(MOST_LISTED, Infinity, `${things.length - MOST_LISTED} more things`);
  if (left.length > 0) {
    const remedy =
      choice === 'all' ? `at most ${MOST_FIELD_WORDS} can be kept` : 'keep with --field NAME or --field all';
    things.unshift(`the field${left.length > 1 ? 's' : ''} ${listFields(left, offered)} (${remedy})`);
  }
  if (things.every((thing) => (thing === NORMALS || thing === GROUPS) && choice !== 'all')) return undefined;
  const holders = notes.filter(
    ({ unused, fields }) =>
      unused.size > 0 || fields.some((field) => left.some((other) => isSameAttribute(field, other))),
  );
  const others = holders.length > 1 ? ` and ${holders.length - 1} more` : '';
  return `${holders[0].name}${others}: left out ${things.join('; ')}`;
}
