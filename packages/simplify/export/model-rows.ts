import { colourSchema, rowWords, schemaPer, type Schema } from '../../attributes/index.js';
import { NODE_WORDS, nodeColour, OWN_COLOUR, type Header, type Page } from '../../format/index.js';

export const schemaOf = ({ colouring }: Header): Schema =>
  colourSchema(colouring !== 'none', colouring === 'face' ? 'corner' : 'vertex');

/** Makes the rows of an exported mesh from a model's pages. */
export class ModelRows {
  readonly vertex: Uint32Array;
  readonly face: Uint32Array;
  private readonly colouring: Header['colouring'];

  constructor(header: Header) {
    const schema = schemaOf(header);
    this.vertex = new Uint32Array(rowWords(schemaPer(schema, 'vertex')));
    this.face = new Uint32Array(rowWords(schemaPer(schema, 'face')));
    this.colouring = header.colouring;
  }

  /** Fills `vertex`. */
  readNode(page: Page, node: number): void {
    if (this.colouring !== 'none') this.vertex[0] = nodeColour(page.nodes, NODE_WORDS * node);
  }

  /** Fills `face`. */
  readTriangle(page: Page, triangle: number): void {
    if (this.colouring === 'face') this.face[0] = page.faceColours[triangle] & (OWN_COLOUR - 1);
  }
}
