import { along, between, distance, dot } from '../packages/exhibit/index.js';
import type { Vector } from '../packages/geometry/index.js';
import type { Camera } from './camera/camera.js';
import type { Lens, SightLine, Spot } from './camera/lens.js';
import type { Cut } from './draw/cut.js';
import { fromLattice, planeInLattice, toLattice } from './draw/lattice.js';
import { castRay, distanceToVertices } from './draw/probe.js';
import type { Reading } from './fields/shown-field.js';
import type { ViewerModel } from './model-info.js';
import { heightAbove, planeOf, type Plane } from './section/plane.js';
import { profileOf, type Profile } from './section/profile.js';
import { ShownSection } from './section/shown-section.js';
import type { ViewerSettings } from './settings.js';
import type { ModelStream } from './stream/model-stream.js';

/** A click this near to a section's outline, in CSS pixels, means the outline. */
const SNAP_PIXELS = 8;
/** How far the triangles on screen may be from the finest data, in pixels, for the questions below. */
const SLACK_PIXELS = 6;

interface Subject {
  stream: ModelStream;
  model: ViewerModel;
  cut: Cut;
  camera: Camera;
  settings(): ViewerSettings;
}

/** Answers what is at a spot: at once from the triangles on screen, or later from the finest data. */
export class Inspector {
  private shown?: { key: string; section: ShownSection };

  constructor(private readonly subject: Subject) {}

  get plane(): Plane | undefined {
    const { section } = this.subject.settings();
    return section ? planeOf(section, this.subject.model) : undefined;
  }

  /** Where the section crosses the triangles on screen. */
  get section(): ShownSection | undefined {
    const {
      plane,
      subject: { model, cut },
    } = this;
    const key = JSON.stringify(plane);
    if (key !== this.shown?.key) this.shown = plane && { key, section: new ShownSection(planeInLattice(plane, model)) };
    return this.shown?.section.update(cut.batches);
  }

  /** Whether the lens looks at the section from the side that was cut away. */
  facesSection(lens: Lens): boolean {
    const { plane } = this;
    return (
      plane !== undefined && (lens.orthographic ? dot(plane.normal, lens.axes.back) : heightAbove(plane, lens.eye)) > 0
    );
  }

  surfaceAt(spot: Spot): Vector | undefined {
    const ray = this.sightThrough(spot);
    const t = this.depthAlong(ray);
    return t < Infinity ? along(ray.origin, ray.direction, t) : undefined;
  }

  /** How far the nearest surface is from the eye. Vertices alone would miss the middle of a large flat wall. */
  clearance(): number {
    const {
      camera: { lens },
      cut,
      model,
    } = this.subject;
    const ahead = Math.abs(this.depthAlong(this.sightThrough(lens.centre)));
    const nearest = Math.min(ahead, distanceToVertices(cut.batches, lens.eye, model));
    return nearest < Infinity ? nearest : lens.pose.distance;
  }

  /** Whether a point is neither behind the eye, nor behind the model, nor cut away. */
  sees(point: Vector): boolean {
    const { lens } = this.subject.camera;
    if (!lens.faces(point)) return false;
    const [depth, { plane }] = [lens.depthOf(point), this];
    const slack = SLACK_PIXELS * lens.pixelAt(depth);
    if (plane && heightAbove(plane, point) > slack) return false;
    const ray = this.sightThrough(lens.spotOf(point));
    return this.depthAlong({ ...ray, far: Math.min(ray.far, depth - slack) }) === Infinity;
  }

  /** The finest data at a spot. Near a section's outline that is the outline, and on its cap the plane. */
  async read(spot: Spot): Promise<Reading | undefined> {
    const {
      stream,
      camera: { lens },
    } = this.subject;
    const ray = this.sightThrough(spot);
    const [onScreen, isCapped] = [this.depthAlong(ray), this.meetsCap(ray)];
    const snapped = this.plane && (await this.snapToOutline(spot));
    if (snapped) return { point: snapped, values: {} };
    if (isCapped) return { point: along(ray.origin, ray.direction, ray.near), values: {} };
    // Stopping just behind the surface on screen saves fetching the far side of the model.
    const far = Math.min(ray.far, onScreen + SLACK_PIXELS * lens.pixelAt(onScreen));
    let hit = await stream.pick({ ...ray, far });
    if (hit.t === Infinity && far < ray.far) hit = await stream.pick({ ...ray, near: far });
    if (hit.t === Infinity) return undefined;
    const values = Object.fromEntries(this.subject.model.fields.map(({ name }, field) => [name, hit.values[field]]));
    return { point: along(ray.origin, ray.direction, hit.t), values };
  }

  /** All of the section, on the finest data. */
  async profile(plane: Plane): Promise<Profile> {
    const { stream, model, camera } = this.subject;
    const segments = await stream.section({ plane: planeInLattice(plane, model) });
    return profileOf(segments, plane.normal, { ...model, table: camera.lens.table });
  }

  /** The line of sight through a spot, less what a section hides. */
  private sightThrough(spot: Spot): SightLine {
    const [ray, { plane }] = [this.subject.camera.lens.sightThrough(spot), this];
    if (!plane) return ray;
    // The height above the plane at t is height + t * slope.
    const [height, slope] = [heightAbove(plane, ray.origin), dot(plane.normal, ray.direction)];
    if (slope < 0) return { ...ray, near: Math.max(ray.near, -height / slope) };
    return { ...ray, far: slope > 0 ? -height / slope : height > 0 ? -Infinity : Infinity };
  }

  private meetsCap({ origin, direction, near, far }: SightLine): boolean {
    const { camera, model } = this.subject;
    if (near > far || !this.facesSection(camera.lens)) return false;
    return this.section?.isCapped(toLattice(along(origin, direction, near), model)) === true;
  }

  private depthAlong(ray: SightLine): number {
    const { cut, model } = this.subject;
    if (ray.far === -Infinity) return Infinity;
    return this.meetsCap(ray) ? ray.near : castRay(cut.batches, ray, model);
  }

  private async snapToOutline(spot: Spot): Promise<Vector | undefined> {
    const {
      stream,
      model,
      camera: { lens },
    } = this.subject;
    const { section } = this;
    const faced = this.facesSection(lens);
    const rough =
      section && this.nearestOnScreen(section.segments, { spot, lens, within: SNAP_PIXELS + SLACK_PIXELS }, faced);
    if (!rough) return undefined;
    const radius = (3 * (SNAP_PIXELS + SLACK_PIXELS) * lens.pixelAt(lens.depthOf(rough))) / model.step;
    const segments = await stream.section({
      plane: section.plane,
      within: { centre: toLattice(rough, model), radius },
    });
    return this.nearestOnScreen(segments, { spot, lens, within: SNAP_PIXELS }, faced);
  }

  /** The point of some segments that is nearest to a spot. Unless the plane is `faced`, the model may hide them. */
  private nearestOnScreen(
    segments: ArrayLike<number>,
    { spot, lens, within }: { spot: Spot; lens: Lens; within: number },
    faced: boolean,
  ): Vector | undefined {
    const found: { point: Vector; gap: number }[] = [];
    for (let at = 0; at < segments.length; at += 6) {
      const [a, b] = [at, at + 3].map((end) =>
        fromLattice([segments[end], segments[end + 1], segments[end + 2]], this.subject.model),
      );
      const point = nearestToSight(a, b, lens.sightThrough(spot));
      if (!lens.faces(point)) continue;
      const { x, y } = lens.spotOf(point);
      const gap = Math.hypot(x - spot.x, y - spot.y);
      if (gap <= within) found.push({ point, gap });
    }
    return found.sort((a, b) => a.gap - b.gap).find(({ point }) => faced || this.sees(point))?.point;
  }
}

/** The point of the segment from `a` to `b` that is nearest to a line of sight. */
function nearestToSight(a: Vector, b: Vector, { origin, direction }: SightLine): Vector {
  // Seen along the line, the line is the origin, and this is the nearest point of a segment in a plane.
  const [from, to] = [a, b].map((end) => {
    const offset = along(end, origin, -1);
    return along(offset, direction, -dot(offset, direction) / dot(direction, direction));
  });
  const share = dot(from, along(from, to, -1)) / distance(from, to) ** 2;
  return between(a, b, Math.min(1, Math.max(0, share || 0)));
}
