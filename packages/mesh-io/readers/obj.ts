import { UP_AXES, type UpAxis } from '../../geometry/index.js';
import { leadingComments, metadataInComments } from '../header-comments.js';
import type { Span } from '../source.js';
import { combineTables } from '../tables/combine.js';
import { looksLikeText } from '../text/decoding.js';
import { withScanner } from '../text/scanner.js';
import { splitText } from '../text/spans.js';
import { readHead } from '../unpack.js';
import type { MeshFormat, Opening } from './format.js';
import { collectPaint } from './obj-paint.js';
import { ObjParser, tallyObj, type ObjCounts, type ObjPlan, type ObjTally, type Styles } from './obj-parser.js';
import { chooseStyles } from './obj-styles.js';

const SIGNATURE = /(^(\xef\xbb\xbf)?|[\r\n])[ \t]*(v[ \t]+[-+.\d]|mtllib[ \t])/;
const UNSTYLED: Styles = [0, 0];

/** One span to parse, or the spans whose ZBrush colours are to be collected first. */
type Plan = ObjPlan | { painted: Span[] };
type ObjOpening = Opening<Plan, ObjTally, string | undefined>;

/** Returns the path of the collected colours, if there are any. */
async function findPaint(spans: Span[], tallies: ObjTally[], { parse, warn }: ObjOpening): Promise<string | undefined> {
  const [colours, vertices] = (['painted', 'vertices'] as const).map((key) =>
    tallies.reduce((sum, tally) => sum + tally[key], 0),
  );
  if (colours === 0) return undefined;
  if (colours !== vertices)
    warn(`its #MRGB lines have ${colours} colours for ${vertices} vertices, and were taken in order`);
  return (await parse([{ painted: spans.filter((_, index) => tallies[index].painted > 0) }]))[0].extra;
}

export const obj: MeshFormat<{ spans: Span[]; up?: UpAxis; comments: string[] }, Plan, ObjTally, string | undefined> = {
  name: 'OBJ',
  extensions: ['.obj'],
  recognises: (head) => looksLikeText(head) && SIGNATURE.test(head.toString('latin1')),
  inspect(file) {
    const comments = leadingComments(readHead(file));
    return { spans: splitText(file), comments, up: UP_AXES.find((axis) => comments.includes(`up ${axis}`)) };
  },
  async open({ spans, up, comments }, opening) {
    const { notes } = opening;
    const tallies = await opening.tally(spans);
    notes.metadata = metadataInComments(comments);
    notes.skip(...tallies.flatMap(({ unused }) => unused));
    if (tallies.some(({ normals }) => normals)) notes.skipNormals();
    if (tallies.reduce((sum, { groups }) => sum + groups, 0) > 2) notes.skipGroups();
    const { byName, first, textures } = chooseStyles(tallies, opening);
    const paint = await findPaint(spans, tallies, opening);
    const total: ObjCounts = { vertices: 0, uvs: 0, faces: 0 };
    let current = first;
    const plans = tallies.map((tally, index): ObjPlan => {
      const plan: ObjPlan = {
        span: spans[index],
        before: { ...total },
        total,
        styles: tally.materials.map((name) => [name, byName.get(name) ?? UNSTYLED]),
        firstStyles: current,
        paint,
      };
      total.vertices += tally.vertices;
      total.uvs += textures.length > 0 ? tally.uvs : 0;
      total.faces += tally.faces;
      if (tally.lastMaterial !== undefined) current = byName.get(tally.lastMaterial) ?? UNSTYLED;
      return plan;
    });
    const written = await opening.parse(plans);
    if (paint) opening.discard([paint]);
    return { ...combineTables(written, { decimal: true }), textures, up };
  },
  tally: tallyObj,
  parse(plan, { file, tables, arena }) {
    if ('span' in plan) {
      withScanner(file, plan.span, arena, (scanner) => new ObjParser(scanner, plan, tables).parse());
      return undefined;
    }
    collectPaint(file, plan.painted, `${tables.prefix}.paint`, arena);
    return `${tables.prefix}.paint`;
  },
};
