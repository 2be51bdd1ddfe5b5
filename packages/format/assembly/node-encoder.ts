// Codes each new node of a page against its parent. The mirror of `node-decoder.ts`.
import { heightAxisOf, planeFall, zigzag } from '../coding.js';
import { positionShift } from '../magnitude.js';
import { AXES_SHIFT, normalAcross, normalZ, ORIENTED_SPREAD, SPREAD_SHIFT } from '../normal.js';
import { EXPANDED, NO_NODE, type Node, type Settings } from './tree.js';
import { valueWriter, type ValueWriter } from './value-writer.js';

const expanded = valueWriter('ex', 2);
const octants = valueWriter('oc', 8);
const leafCounts = valueWriter('lc', 4);
const levels = valueWriter('lv', 4);
const errors = valueWriter('er', 5);
const radii = valueWriter('ra', 4);
const spreads = valueWriter('sp', 5);
const axes = valueWriter('ax', 5);
const innerHeights = valueWriter('hi', 4);
const leafHeights = valueWriter('hl', 4);
const innerNormals = valueWriter('ni', 4);
const leafNormals = valueWriter('nl', 4);
const sharpLeaves = valueWriter('sh', 2);
const greens = valueWriter('cg', 4);
const tints = valueWriter('ct', 4);
const colourErrors = valueWriter('ce', 5);

export const NODE_STREAMS: StaticArray<ValueWriter> = [
  expanded,
  octants,
  leafCounts,
  levels,
  errors,
  radii,
  spreads,
  axes,
  innerHeights,
  leafHeights,
  innerNormals,
  leafNormals,
  sharpLeaves,
  greens,
  tints,
  colourErrors,
];

/**
 * `nodes` holds `count` addresses, breadth first, of which `roots` are the roots. Returns the end of the position bits.
 */
export function encodeNodes(nodes: usize, roots: i32, count: i32, settings: Settings, positions: usize): usize {
  const latticeDepth = settings.latticeDepth,
    coloured = settings.coloured;
  let out = positions,
    waiting: u64 = 0,
    bits: u32 = 0;
  let index = roots,
    lastSharp = 0;
  for (let i = 0; i < count; i++) {
    const parent = load<Node>(nodes + 4 * i);
    expanded.pushIf(parent.leafCount > 1, i32(parent.unpaged === EXPANDED));
    if (parent.unpaged !== EXPANDED) continue;
    octants.push(parent.octants);
    const octantBits = latticeDepth - 1 - parent.level,
      inOctant = (1 << octantBits) - 1;
    const nz = normalZ(parent.normal),
      nx = normalAcross(parent.normal, nz),
      ny = normalAcross(parent.normal >> 8, nz);
    const heightAxis = heightAxisOf(nx, ny, nz),
      uAxis = i32(heightAxis === 0),
      vAxis = 2 - i32(heightAxis === 2);
    const uNormal = select(nx, ny, uAxis === 0),
      vNormal = select(ny, nz, vAxis === 1),
      heightNormal = nx + ny + nz - uNormal - vNormal;
    let spare = parent.leafCount - popcnt(parent.octants);

    for (let child = parent.firstChild; child; child = child.nextSibling, index++) {
      leafCounts.pushWideIf(bool(i32(spare > 0) & i32(child.nextSibling !== NO_NODE)), child.leafCount - 1);
      spare -= child.leafCount - 1;
      let shift = 0,
        heights = leafHeights,
        normals = leafNormals;
      if (child.leafCount > 1) {
        encodeInner(parent, child, coloured);
        shift = positionShift(child.error, latticeDepth - child.level);
        heights = innerHeights;
        normals = innerNormals;
      } else if (child.normal >> SPREAD_SHIFT !== 0) {
        sharpLeaves.push(index - lastSharp);
        lastSharp = index;
      }
      normals.push(byteStep(parent.normal, child.normal));
      normals.push(byteStep(parent.normal >> 8, child.normal >> 8));
      if (coloured) encodeColour(parent.colour, child.colour);

      const u = child.coordinate(uAxis),
        v = child.coordinate(vAxis),
        height = child.coordinate(heightAxis);
      const width = octantBits - shift;
      assert(((u | v | height) & ((1 << shift) - 1)) === 0);
      waiting |= (u64((u & inOctant) >> shift) | (u64((v & inOctant) >> shift) << width)) << bits;
      bits += 2 * width;
      store<u64>(out, waiting);
      out += bits >> 3;
      waiting >>= bits & 56;
      bits &= 7;
      const dot = uNormal * (u - parent.coordinate(uAxis)) + vNormal * (v - parent.coordinate(vAxis));
      const onPlane = parent.coordinate(heightAxis) - planeFall(dot, heightNormal);
      const predicted = max(height & ~inOctant, min(height | inOctant, onPlane + ((1 << shift) >> 1)));
      heights.push(zigzag((height >> shift) - (predicted >> shift)));
    }
  }
  return out + usize(bits > 0);
}

function byteStep(from: i32, to: i32): i32 {
  return zigzag(i32(i8(to - from)));
}

function encodeInner(parent: Node, child: Node, coloured: bool): void {
  const spread = (child.normal >> SPREAD_SHIFT) & 15;
  assert(child.level > parent.level && child.error <= parent.error && child.radiusCode <= parent.radiusCode);
  levels.push(child.level - parent.level - 1);
  errors.push(parent.error - child.error);
  radii.push((parent.radiusCode - child.radiusCode) >> 1);
  spreads.push(zigzag(spread - ((parent.normal >> SPREAD_SHIFT) & 15)));
  axes.pushIf(spread >= ORIENTED_SPREAD, child.normal >> AXES_SHIFT);
  colourErrors.pushIf(coloured, parent.colourError - child.colourError);
}

/** Red and blue mostly change as green does. */
function encodeColour(above: i32, colour: i32): void {
  const green = (colour >> 8) - (above >> 8);
  greens.push(byteStep(0, green));
  tints.push(byteStep(above + green, colour));
  tints.push(byteStep((above >> 16) + green, colour >> 16));
}
