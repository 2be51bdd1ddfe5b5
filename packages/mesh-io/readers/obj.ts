import { UP_AXES, type UpAxis } from '../../geometry/index.js';
import { NEUTRAL } from '../colour.js';
import type { Span } from '../source.js';
import { combineTables } from '../tables/combine.js';
import { HAS_COLOUR, HAS_TEXTURE } from '../tables/layout.js';
import { looksLikeText } from '../text/decoding.js';
import { withScanner } from '../text/scanner.js';
import { splitText } from '../text/spans.js';
import type { Texture } from '../textures/texture.js';
import { readHead } from '../unpack.js';
import type { MeshFormat, Opening } from './format.js';
import { readMaterials } from './mtl.js';
import { ObjParser, tallyObj, type ObjCounts, type ObjPlan, type ObjTally, type Styles } from './obj-parser.js';

const SIGNATURE = /(^(\xef\xbb\xbf)?|[\r\n])[ \t]*(v[ \t]+[-+.\d]|mtllib[ \t])/;
const UNSTYLED: Styles = [0, 0];

/**
 * A texture wins over vertex colours, and those over a material's colour: writers of either often add a grey material.
 */
function chooseStyles(
  tallies: ObjTally[],
  opening: Opening<ObjPlan, ObjTally>,
): { styles: Map<string, Styles>; textures: Texture[] } {
  const materials = readMaterials([...new Set(tallies.flatMap(({ libraries }) => libraries))].filter(Boolean), opening);
  const mapsWanted = opening.textures && tallies.some(({ uvs }) => uvs > 0);
  const vertexColours = tallies.some(({ coloured }) => coloured);
  const styles = new Map<string, Styles>();
  const textures: Texture[] = [];
  for (const name of new Set(tallies.flatMap((tally) => tally.materials))) {
    const { colour, map } = materials.get(name) ?? {};
    // Black under a texture is a placeholder.
    const shown = map && colour === 0 ? undefined : colour;
    const plain = shown === undefined || vertexColours ? 0 : HAS_COLOUR | shown;
    const images = map && mapsWanted ? opening.findImages(map.library, map.name) : [];
    if (map && images.length > 0)
      textures.push({ images, wrap: map.wrap, transform: map.transform, fallback: shown ?? NEUTRAL });
    styles.set(name, [images.length > 0 ? HAS_TEXTURE | (textures.length - 1) : plain, plain]);
  }
  return { styles, textures };
}

export const obj: MeshFormat<{ spans: Span[]; up?: UpAxis }, ObjPlan, ObjTally> = {
  name: 'OBJ',
  extensions: ['.obj'],
  recognises: (head) => looksLikeText(head) && SIGNATURE.test(head.toString('latin1')),
  inspect(file) {
    const noted = /^# up (\S+)/m.exec(readHead(file).toString('latin1'))?.[1];
    return { spans: splitText(file), up: UP_AXES.find((axis) => axis === noted) };
  },
  async open({ spans, up }, opening) {
    const tallies = await opening.tally(spans);
    const { styles, textures } = chooseStyles(tallies, opening);
    const total: ObjCounts = { vertices: 0, uvs: 0, faces: 0 };
    let current = UNSTYLED;
    const plans = tallies.map((tally, index): ObjPlan => {
      const plan: ObjPlan = {
        span: spans[index],
        before: { ...total },
        total,
        styles: tally.materials.map((name) => [name, styles.get(name) ?? UNSTYLED]),
        firstStyles: current,
      };
      total.vertices += tally.vertices;
      total.uvs += textures.length > 0 ? tally.uvs : 0;
      total.faces += tally.faces;
      if (tally.lastMaterial !== undefined) current = styles.get(tally.lastMaterial) ?? UNSTYLED;
      return plan;
    });
    return { ...combineTables(await opening.parse(plans), { decimal: true }), textures, up };
  },
  tally: tallyObj,
  parse: (plan, { file, tables, arena }) =>
    withScanner(file, plan.span, arena, (scanner) => new ObjParser(scanner, plan, tables).parse()),
};
