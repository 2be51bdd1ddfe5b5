import { colourSchema, RowLayout, schemaPer, type Attribute, type Schema } from '../../attributes/index.js';
import { NODE_WORDS, nodeColour, OWN_COLOUR, type Header, type Page } from '../../format/index.js';

export const schemaOf = ({ colouring, fields }: Header): Schema => [
  ...colourSchema(colouring !== 'none', colouring === 'face' ? 'corner' : 'vertex'),
  ...fields.map(({ name, type, per, merge }): Attribute => ({ name, type, per, merge })),
];

/** Stands for the colour among the numbers of a header's fields. */
const COLOUR = -1;

/** Makes the rows of an exported mesh's vertices, or of its faces, from a model's pages. */
export class ModelRows {
  readonly row: Uint32Array;
  private readonly layout: RowLayout;
  /** For each attribute of the row, its number among the header's fields. */
  private readonly sources: number[];

  constructor(header: Header, owner: 'vertex' | 'face') {
    const schema = schemaOf(header);
    this.layout = new RowLayout(schemaPer(schema, owner));
    this.row = new Uint32Array(this.layout.words);
    const firstField = schema.length - header.fields.length;
    this.sources = this.layout.schema.map((attribute) => schema.indexOf(attribute) - firstField);
  }

  /** An inner node's values are those of its leaves, which the build has merged. */
  readNode({ nodes, fields }: Page, node: number): void {
    const { row, layout, sources } = this;
    for (let index = 0; index < sources.length; index++) {
      if (sources[index] === COLOUR) row[0] = nodeColour(nodes, NODE_WORDS * node);
      else layout.write(row, 0, index, fields[sources[index]].values[node]);
    }
  }

  readTriangle({ faceColours, fields }: Page, triangle: number): void {
    const { row, layout, sources } = this;
    for (let index = 0; index < sources.length; index++) {
      if (sources[index] === COLOUR) row[0] = faceColours[triangle] & (OWN_COLOUR - 1);
      else layout.write(row, 0, index, fields[sources[index]].faceValues[triangle]);
    }
  }
}
